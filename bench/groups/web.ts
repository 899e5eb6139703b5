// Players in Chromium. There is no peer: the measure is real time, so this group goes by the clock.
import { launchChromium, serve } from '../../src/testing/browser.js';
import { programPath } from '../../src/testing/program-path.js';
import type { StretchPlayerOptions } from '../../src/web/index.js';
import { looped } from '../audio.js';
import type { Group } from '../group.js';
import { fromRoot } from '../paths.js';

const PLAYERS = 4;
const SECONDS = 20;
const ROUNDS = 3;
const JOBS: Readonly<Record<string, StretchPlayerOptions>> = {
  'tempo 0.8': { tempo: 0.8 },
  'tempo 0.8, +3 semitones': { tempo: 0.8, semitones: 3 },
};

interface Job {
  readonly moduleUrl: string;
  readonly sampleRate: number;
  readonly channelData: Float32Array[];
  readonly players: number;
  readonly options: StretchPlayerOptions;
}

/** Runs in the page. The output is as long as the source, so no slowed player runs out. */
async function renderMs({ moduleUrl, sampleRate, channelData, players, options }: Job): Promise<number> {
  const { StretchPlayer }: typeof import('../../src/web/index.js') = await import(moduleUrl);
  const context = new OfflineAudioContext(2, channelData[0].length, sampleRate);
  for (let count = 0; count < players; count++) {
    const player = await StretchPlayer.create(context, {
      ...options,
      source: { sampleRate, channelData },
      channels: 2,
    });
    player.connect(context.destination);
    player.start();
  }
  const startMs = performance.now();
  const rendered = await context.startRendering();
  const elapsedMs = performance.now() - startMs;
  if (
    rendered
      .getChannelData(1)
      .subarray(rendered.length / 2)
      .every((sample) => sample === 0)
  )
    throw new Error('The players fell silent.');
  return elapsedMs;
}

export const web: Group = {
  name: 'web',
  title: `${PLAYERS} stereo music players at once, ${SECONDS} s rendered offline`,
  rounds: ROUNDS,
  async rows(music) {
    if (!programPath('chromium')) {
      console.log('  This group is skipped: it needs chromium');
      return [];
    }
    const { sampleRate, channelData } = looped(music, SECONDS);
    const browser = await launchChromium();
    const site = await serve(fromRoot('dist'), { '/index.html': { body: '<!doctype html>' } });
    try {
      const page = await browser.newPage();
      await page.goto(site.origin);
      for (const [title, options] of Object.entries(JOBS)) {
        const job = {
          moduleUrl: '/web.js',
          sampleRate,
          channelData: channelData.slice(0, 2),
          players: PLAYERS,
          options,
        };
        let bestMs = Infinity;
        for (let round = 0; round < ROUNDS; round++) bestMs = Math.min(bestMs, await page.evaluate(renderMs, job));
        console.log(
          `  ${title}\n    Chromium ${browser.version()}: ${((1000 * SECONDS) / bestMs).toFixed(1)}× real time, by the clock`,
        );
      }
    } finally {
      site.close();
      await browser.close();
    }
    return [];
  },
};
