// One Chromium for a file of tests, and the built clone served as it is.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Browser, Page } from 'playwright-core';
import { afterAll, expect, onTestFinished } from 'vitest';
import { encodeAudio } from '../../src/formats/index.js';
import { launchChromium, type Site, type SitePage, serve } from '../../src/testing/browser.js';
import { assertNear } from '../../src/testing/measures.js';
import { testWithProgram } from '../../src/testing/programs.js';
import { sampled, sine } from '../../src/testing/signals.js';
import { centsBetween, spectrumOf, strongestHz } from '../../src/testing/spectrum.js';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const sampleRate = 48_000;
/** The fake microphone hums this: an A, 31 cents sharp. */
export const MICROPHONE_HZ = 224;
export const KIT_PAGE = '<!doctype html><script type="module" src="/test/browser/kit.js"></script>';

export const tone = (seconds: number, hz = 220): Float32Array => sine({ sampleRate, seconds, hz });
export const wavOf = (samples: Float32Array): Promise<Uint8Array> =>
  encodeAudio({ sampleRate, channelData: [samples] }, { format: 'wav' });

/** Twenty seconds of stereo, with a drum on one `side` alone, so that two decks can be told apart. */
export function drumOn(side: number, bpm: number, firstSeconds: number): Float32Array[] {
  const drum = sampled({ sampleRate, seconds: 20 }, (seconds) => {
    const since = (seconds - firstSeconds) % (60 / bpm);
    return since < 0 ? 0 : 0.8 * Math.sin(2 * Math.PI * 900 * since) * Math.exp(-200 * since);
  });
  return [0, 1].map((each) => (each === side ? drum : drum.map(() => 0)));
}

/** From one time to another, in seconds. */
export function span(sound: Float32Array, from: number, to = sound.length / sampleRate): Float32Array {
  return sound.subarray(Math.round(from * sampleRate), Math.round(to * sampleRate));
}

export function assertPitch(sound: Float32Array, hz: number): void {
  assertNear(centsBetween(hz, strongestHz(spectrumOf(sound, sampleRate))), 0, 5, `cents off ${hz} Hz`);
}

let launched: Promise<{ browser: Browser; page: Page; folder: string }> | undefined;

async function launch(): Promise<{ browser: Browser; page: Page; folder: string }> {
  const folder = mkdtempSync(join(tmpdir(), 'glissa-test-'));
  const microphonePath = join(folder, 'microphone.wav');
  writeFileSync(microphonePath, await wavOf(tone(10, MICROPHONE_HZ)));
  const browser = await launchChromium(microphonePath, ['--js-flags=--expose-gc']);
  return { browser, page: await browser.newPage(), folder };
}

afterAll(async () => {
  if (!launched) return;
  const { browser, folder } = await launched;
  await browser.close();
  rmSync(folder, { recursive: true });
});

/** Goes there in the file's one tab. The test fails if anything in the page throws uncaught. */
export async function openPage(url: string): Promise<Page> {
  launched ??= launch();
  const { page } = await launched;
  const errors: string[] = [];
  page.on('pageerror', ({ message }) => errors.push(message));
  onTestFinished(() => {
    page.removeAllListeners('pageerror');
    expect(errors).toEqual([]);
  });
  await page.goto(url);
  return page;
}

export async function openSite(pages: Record<string, SitePage> = {}, folder = ROOT): Promise<Site> {
  const site = await serve(folder, pages);
  onTestFinished(() => site.close());
  return site;
}

/** The page has no import map. It holds `glissa` and `kit`, from kit.js. */
export async function openKit(headers: Record<string, string> = {}): Promise<Page> {
  return openPage((await openSite({ '/index.html': { body: KIT_PAGE, headers } })).origin);
}

type PageTest = (title: string, run: (page: Page) => Promise<void>) => void;

let otherBrowser: PageTest | undefined;

/** The files of tests that are imported after this run there, and not in Chromium. */
export function useBrowser(testThere: PageTest): void {
  otherBrowser = testThere;
}

/** For a test that suspends an offline context, or needs something else that only Chromium has. */
export const testInChromium: PageTest = (title, run) => {
  if (!otherBrowser) testWithProgram('chromium', title, async () => run(await openKit()));
};

export const testInPage: PageTest = (title, run) => (otherBrowser ?? testInChromium)(title, run);
