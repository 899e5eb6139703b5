// A player on a three-hour MP3 from a loopback server, in Chromium. There is no peer, and it goes by the clock.
// The CPU time of all of the browser's processes stands beside that, since a busy machine changes it less.
import { readFileSync } from 'node:fs';
import { type AudioClip, resample } from 'glissa';
import { encodeAudio } from 'glissa/formats';
import type { Browser, Page } from 'playwright-core';
import { headerAt } from '../../src/formats/mp3/frame.js';
import { launchChromium, serve } from '../../src/testing/browser.js';
import { serveFile } from '../../src/testing/file-server.js';
import { programPath } from '../../src/testing/program-path.js';
import type { StretchPlayer } from '../../src/web/index.js';
import { looped } from '../audio.js';
import type { Group } from '../group.js';
import { fromRoot } from '../paths.js';

const SECONDS = 3 * 3600;
const PART_SECONDS = 10;
const SEEKS = [7200, 600, 10_000, 3333, 5000, 9000, 1800];
/** After each first sound, what it fetches ahead is counted too. */
const SETTLE_MS = 1500;
const IDLE_SHARE = 0.06;
const MEMORY = { tempo: 3, readings: 6, stepMs: 12_000 };
/** The kbit/s of the parts that a file repeats. */
const FILES = { 'a constant bitrate': [128], 'a variable bitrate, without a Xing header': [96, 192] };

declare const player: StretchPlayer;
declare const context: AudioContext;
declare const glissa: typeof import('../../src/web/index.js');

async function longMp3(music: AudioClip, bitrates: readonly number[]): Promise<Uint8Array> {
  // At this rate no packet has a padding byte, so a repeated part is still of constant bitrate.
  const clip = resample(looped(music, PART_SECONDS), { sampleRate: 48_000 });
  const parts: Uint8Array[] = [];
  for (const bitrateKbps of bitrates) {
    const file = await encodeAudio(clip, { format: 'mp3', bitrateKbps });
    const start = file.findIndex((_, at) => headerAt(file, at) !== undefined);
    parts.push(file.subarray(start + (headerAt(file, start)?.sizeBytes ?? 0)));
  }
  const repeats = Array.from({ length: SECONDS / PART_SECONDS }, (_, index) => parts[index % parts.length]);
  return Buffer.concat(repeats);
}

/** Runs in the page. */
async function prepare(moduleUrl: string): Promise<void> {
  Object.assign(globalThis, { glissa: await import(moduleUrl), context: new AudioContext() });
  await context.resume();
}

/** Runs in the page: from `create`, or from a seek, until the audio thread reports that it plays there. */
async function msToSound({ url, seconds }: { url?: string; seconds: number }): Promise<number> {
  const startMs = performance.now();
  if (url) {
    Object.assign(globalThis, { player: await glissa.StretchPlayer.create(context, { source: url }) });
    player.connect(context.destination);
    player.start();
  } else player.seek(seconds);
  await new Promise((resolve) => player.addEventListener(url ? 'timeupdate' : 'playing', resolve, { once: true }));
  return performance.now() - startMs;
}

/** What the processes that hold pages have in memory, without the browser's own code, which they share. It needs Linux. */
async function pageMegabytes(browser: Browser): Promise<number> {
  const session = await browser.newBrowserCDPSession();
  const { processInfo } = await session.send('SystemInfo.getProcessInfo');
  const statuses = processInfo
    .filter(({ type }) => type === 'renderer')
    .map(({ id }) => readFileSync(`/proc/${id}/status`, 'utf8'));
  const sizes = statuses.flatMap((status) => [...status.matchAll(/^(?:RssAnon|RssShmem|VmSwap):\s*(\d+)/gm)]);
  return sizes.reduce((sum, [, kibibytes]) => sum + Number(kibibytes) * 1.024e-3, 0);
}

async function cpuMs(browser: Browser): Promise<number> {
  const { processInfo } = await (await browser.newBrowserCDPSession()).send('SystemInfo.getProcessInfo');
  return processInfo.reduce((sum, { cpuTime }) => sum + 1000 * cpuTime, 0);
}

/** A new browser is busy with itself for a while. */
async function settle(browser: Browser, page: Page): Promise<void> {
  for (let lastMs = -Infinity; (await cpuMs(browser)) - lastMs > IDLE_SHARE * SETTLE_MS; ) {
    lastMs = await cpuMs(browser);
    await page.waitForTimeout(SETTLE_MS);
  }
}

async function printSeeks(browser: Browser, page: Page, server: Awaited<ReturnType<typeof serveFile>>): Promise<void> {
  await page.evaluate(prepare, '/web.js');
  await page.waitForTimeout(SETTLE_MS);
  for (const job of [{ url: server.url, seconds: 0 }, ...SEEKS.map((seconds) => ({ seconds }))]) {
    server.sentBytes = 0;
    const startCpuMs = await cpuMs(browser);
    const ms = await page.evaluate(msToSound, job);
    const cost = `${ms.toFixed(0)} ms (${((await cpuMs(browser)) - startCpuMs).toFixed(0)} ms of CPU)`;
    await page.waitForTimeout(SETTLE_MS);
    const title = 'url' in job ? 'first sound' : `seek to ${job.seconds} s`;
    console.log(`    ${title}: ${cost}, ${(server.sentBytes / 1e6).toFixed(2)} MB fetched`);
  }
}

async function printMemory(browser: Browser, page: Page, emptyMegabytes: number): Promise<void> {
  await page.evaluate((tempo) => player.tempo.setValueAtTime(tempo, 0) && 0, MEMORY.tempo);
  const readings: string[] = [];
  while (readings.length < MEMORY.readings) {
    await page.waitForTimeout(MEMORY.stepMs);
    readings.push(((await pageMegabytes(browser)) - emptyMegabytes).toFixed(0));
  }
  const title = `memory over an empty page at tempo ${MEMORY.tempo}, every ${MEMORY.stepMs / 1000} s`;
  console.log(`    ${title}: ${readings.join(', ')} MB`);
}

export const stream: Group = {
  name: 'stream',
  title: 'a player on a three-hour MP3 from a loopback server',
  rounds: 1,
  onlyWhenNamed: true,
  async rows(music) {
    if (!programPath('chromium')) {
      console.log('  This group is skipped: it needs chromium');
      return [];
    }
    const browser = await launchChromium();
    const site = await serve(fromRoot('dist'), { '/index.html': { body: '<!doctype html>' } });
    try {
      for (const [title, bitrates] of Object.entries(FILES)) {
        const server = await serveFile(await longMp3(music, bitrates));
        const page = await browser.newPage();
        try {
          await page.goto(site.origin);
          await settle(browser, page);
          const emptyMegabytes = await pageMegabytes(browser);
          console.log(`  ${title}, in Chromium ${browser.version()}`);
          await printSeeks(browser, page, server);
          if (bitrates.length === 1 && process.platform === 'linux') await printMemory(browser, page, emptyMegabytes);
        } finally {
          await page.close();
          server.stop();
        }
      }
    } finally {
      site.close();
      await browser.close();
    }
    return [];
  },
};
