// The player's sound and playhead, in a real worklet.
import { expect } from 'vitest';
import { ENGINES } from '../../src/stretch/options.js';
import {
  assertBelow,
  assertNear,
  assertSameSamples,
  eventFrames,
  gainDb,
  largestTick,
  levelSwingDb,
  peak,
  SWING_DB,
  TICK,
} from '../../src/testing/measures.js';
import { busySignal, clicks, joined, sine } from '../../src/testing/signals.js';
import { assertPitch, sampleRate, span, testInChromium, testInPage, tone } from './page.js';

/** Unevenly spaced, so that no wrong playhead fits them. */
const CLICK_SECONDS = [0.11, 0.33, 0.52, 0.78, 0.97, 1.21, 1.46, 1.64, 1.9, 2.13, 2.39, 2.58, 2.81];
const CLICKS = clicks({ sampleRate, seconds: 3, atSeconds: CLICK_SECONDS });
const clickTimes = (sound) => eventFrames(sound, 0.1, 0.03 * sampleRate).map((frame) => frame / sampleRate);
const offClickSeconds = (position) => Math.min(...CLICK_SECONDS.map((seconds) => Math.abs(position - seconds)));

function assertOnClicks(sound, positions, least, maxSeconds) {
  const times = clickTimes(sound);
  expect(times.length).toBeGreaterThanOrEqual(least);
  const errors = times.map((time) => offClickSeconds(positions[Math.round(1000 * time)]));
  assertBelow(Math.max(...errors), maxSeconds, 'seconds between playhead and sound');
}

testInChromium('it starts on the very frame, plays every bit, and ends once, not early', async (page) => {
  const source = busySignal(24_000, 1);
  const { sound, events, before } = await page.evaluate(async (source) => {
    const { player, at, events, render } = await kit.offlinePlayer(source, 1);
    let before;
    player.onended = () => events.push('onended');
    player.start(4801 / kit.sampleRate);
    // In the block before that of the last sample.
    at(0.6, () => {
      before = [...events];
    });
    return { ...(await render()), before };
  }, source);
  assertSameSamples([sound], [joined([new Float32Array(4801), source, new Float32Array(19_199)])]);
  expect(before).toEqual([]);
  expect(events.sort()).toEqual(['ended', 'onended']);
});

for (const engine of ENGINES) {
  testInChromium(
    `${engine}: the playhead follows steps, ramps, loops and seeks, in mid-render and after`,
    async (page) => {
      const { sound, positions, asked } = await page.evaluate(
        async ([source, engine]) => {
          const { context, player, at, render } = await kit.offlinePlayer(source, 6, { engine, tempo: 0.8 });
          player.tempo.setValueAtTime(1.5, 0.55).setValueAtTime(1.5, 1).linearRampToValueAtTime(0.6, 2);
          player.semitones.setValueAtTime(0, 2.5).linearRampToValueAtTime(4, 3.5);
          player.rate.setValueAtTime(1.25, 4.5);
          player.loop = { startSeconds: 0.4, endSeconds: 1.75 };
          player.start();
          at(3, () => player.seek(0.2));
          at(4, () => {
            player.loop = undefined;
            player.tempo.value = 1.2;
            player.seek(1.3);
          });
          const asked = [];
          for (let ms = 40; ms < 6000; ms += 80) {
            at(ms / 1000 + (ms === 3000 ? 0.008 : 0), () => {
              asked.push([Math.round(1000 * context.currentTime), player.positionAt()]);
            });
          }
          return { ...(await render()), asked };
        },
        [CLICKS, engine],
      );
      assertOnClicks(sound, positions, 18, 0.002);
      expect(asked).toHaveLength(75);
      for (const [ms, position] of asked) assertNear(position, positions[ms], 0.001, `playhead at ${ms} ms`);
    },
  );

  testInPage(`${engine}: the hundredth pass is on time, and a seek is at full level within 5 ms`, async (page) => {
    const [loopSeconds, tempo] = [0.10001, 0.7];
    const { looped, sought } = await page.evaluate(
      async ([click, tones, engine, tempo, endSeconds]) => {
        const looping = await kit.offlinePlayer(click, 14.25, { engine, tempo, loop: { startSeconds: 0, endSeconds } });
        looping.player.start();
        const seeking = await kit.offlinePlayer(tones, 1, { engine, tempo });
        seeking.player.start();
        seeking.player.seek(1.3, 0.4);
        return { looped: (await looping.render()).sound, sought: (await seeking.render()).sound };
      },
      [
        clicks({ sampleRate, seconds: 0.2, atSeconds: [0.05] }),
        joined([tone(1), tone(1, 1000)]),
        engine,
        tempo,
        loopSeconds,
      ],
    );
    const times = clickTimes(looped);
    expect(times).toHaveLength(100);
    assertNear(times[99], (0.05 + 99 * loopSeconds) / tempo, 0.0002, 'time of the hundredth click');
    for (const from of [0.405, 0.41, 0.415, 0.42]) {
      assertNear(gainDb(span(sought, from, from + 0.005), tone(1)), 0, 0.01, `dB at ${from} s`);
    }
    assertPitch(span(sought, 0.405, 0.6), 1000);
  });
}

testInChromium(
  'a stereo source at another rate keeps its sides and its pitch, also through a change of engine',
  async (page) => {
    const channelData = [220, 330].map((hz) => sine({ sampleRate: 44_100, seconds: 1, hz }));
    const sides = await page.evaluate(async (channelData) => {
      const context = kit.offline(1, 2);
      const player = await glissa.StretchPlayer.create(context, {
        source: { sampleRate: 44_100, channelData },
        tempo: 0.7,
      });
      player.connect(context.destination);
      player.start();
      kit.at(context, 0.5, () => player.set({ engine: 'fast' }));
      const rendered = await context.startRendering();
      return [0, 1].map((channel) => rendered.getChannelData(channel));
    }, channelData);
    for (const [channel, hz] of [220, 330].entries()) {
      for (const from of [0, 0.5]) assertPitch(span(sides[channel], from, from + 0.5), hz);
    }
  },
);

testInPage('tempo 0 holds the sound and the playhead', async (page) => {
  const { sound, positions, events } = await page.evaluate(async (source) => {
    const { player, render } = await kit.offlinePlayer(source, 2);
    player.tempo.setValueAtTime(0, 0.4).setValueAtTime(1, 1.6);
    player.start();
    return render();
  }, tone(1));
  for (const ms of [400, 1000, 1600]) assertNear(positions[ms], 0.4, 0.001, 'playhead');
  assertNear(positions[1900], 0.7, 0.001, 'playhead');
  assertPitch(span(sound, 0.5, 1.5), 220);
  assertBelow(levelSwingDb(sound, 480), SWING_DB, 'swing in dB');
  assertBelow(largestTick(sound), TICK, 'tick');
  expect(events).toEqual([]);
});

testInPage('two players stay in step while one turns pitch preservation on and off', async (page) => {
  const [steady, toggled, toggledTone] = await page.evaluate(
    async ([clicks, tone]) => {
      async function play(source, toggles) {
        const { player, render } = await kit.offlinePlayer(source, 2.25, { tempo: 1.3 });
        for (let turn = 1; turn <= toggles; turn++) {
          player.tempo.setValueAtTime(turn % 2 ? 1 : 1.3, 0.3 * turn);
          player.rate.setValueAtTime(turn % 2 ? 1.3 : 1, 0.3 * turn);
        }
        player.start();
        return render();
      }
      return [await play(clicks, 0), await play(clicks, 7), await play(tone, 7)];
    },
    [CLICKS, tone(3)],
  );
  const [wanted, got] = [steady, toggled].map(({ sound }) => clickTimes(sound));
  expect([wanted.length, got.length]).toEqual([13, 13]);
  for (const [index, time] of wanted.entries()) assertNear(got[index], time, 0.003, 'time of a click');
  assertNear(toggled.positions[2249], steady.positions[2249], 0.001, 'playhead');
  assertPitch(span(toggledTone.sound, 0.35, 0.6), 286);
  assertPitch(span(toggledTone.sound, 0.65, 0.9), 220);
  assertBelow(levelSwingDb(toggledTone.sound, 480), SWING_DB, 'swing in dB');
  assertBelow(largestTick(toggledTone.sound), TICK, 'tick');
});

testInPage(
  'in real time the playhead keeps to the sound and never jumps, while the page changes the graph',
  async (page) => {
    const { sound, positions, watched, startTime, endedTimes } = await page.evaluate(async (source) => {
      const context = new AudioContext({ sampleRate: kit.sampleRate });
      const loop = { startSeconds: 0.4, endSeconds: 0.85 };
      const player = await glissa.StretchPlayer.create(context, { source: kit.clipOf(source), loop });
      const recorded = await kit.record(player);
      const endedTimes = [];
      player.onended = () => endedTimes.push(context.currentTime);
      // Suspended, so that no slow page makes the plan late.
      await context.suspend();
      const startTime = context.currentTime + 0.05;
      player.tempo.setValueAtTime(1.5, startTime + 0.2).linearRampToValueAtTime(0.7, startTime + 0.9);
      player.start(startTime, 0);
      await context.resume();
      const watched = [];
      while (context.currentTime < startTime + 1.3) {
        for (let turn = 0; turn < 50; turn++) context.createGain().connect(context.createGain()).disconnect();
        const time = context.currentTime;
        watched.push([time, player.positionAt(time)]);
        await kit.sleep(1);
      }
      // A seek at the time of the last reading would change what that should have been.
      await kit.until(context, context.currentTime + 0.001);
      player.loop = undefined;
      player.seek(2.45);
      await kit.next(player, 'ended');
      await kit.until(context, context.currentTime + 0.1);
      const sound = await recorded();
      const positions = Float64Array.from({ length: sound.length / 48 }, (_, ms) => player.positionAt(ms / 1000));
      return {
        sound,
        positions,
        startTime,
        endedTimes,
        watched: watched.map(([time, seen]) => seen - player.positionAt(time)),
      };
    }, CLICKS);
    assertOnClicks(sound, positions, 7, 0.01);
    assertNear(clickTimes(sound)[0], startTime + CLICK_SECONDS[0], 1.5 / sampleRate, 'time of the first click');
    const steps = positions.subarray(1).map((position, ms) => position - positions[ms]);
    // Only the loop's returns and the seek are jumps.
    const jumps = [...steps].filter((step) => (step < -0.0005 || step > 0.002) && Math.abs(step + 0.449) > 0.002);
    expect(jumps).toHaveLength(1);
    // A page that is held up hears late of a change, so single readings may be off.
    const errors = watched.map(Math.abs).sort((a, b) => a - b);
    assertBelow(errors[errors.length >> 1], 0.001, 'median error of the playhead as watched');
    expect(endedTimes).toHaveLength(1);
    expect(endedTimes[0]).toBeGreaterThanOrEqual(positions.indexOf(3) / 1000 - 0.001);
    expect(peak(span(sound, endedTimes[0]))).toBe(0);
  },
);
