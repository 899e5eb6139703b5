// Scratching, stems, planned seeks and pauses, under a browser's own automation.
import { expect } from 'vitest';
import { ENGINES } from '../../src/stretch/options.js';
import {
  assertBelow,
  assertNear,
  assertSameSamples,
  eventFrames,
  largestTick,
  peak,
  TICK,
} from '../../src/testing/measures.js';
import {
  clicks,
  harmonicTone,
  joined,
  mix,
  sampled,
  seededRandom,
  sine,
  whiteNoise,
} from '../../src/testing/signals.js';
import { sampleRate, span, testInChromium, testInPage, tone } from './page.js';

/** Each sample is its own place in the source. */
const RULER = sampled({ sampleRate, seconds: 4 }, (seconds) => seconds / 4);
const placeAt = (sound, time) => 4 * sound[Math.round(time * sampleRate)];

for (const engine of ENGINES) {
  testInPage(`${engine}: ramps, steps and scratches pass through zero without a click, and add up`, async (page) => {
    const source = { sampleRate: 44_100, channelData: [sine({ sampleRate: 44_100, seconds: 4, hz: 110 })] };
    const { travelled, played } = await page.evaluate(
      async ([source, engine]) => {
        const scratch = Float32Array.from({ length: 200 }, (_, index) => 3 * Math.sin(index / 10));
        function move(parameter) {
          parameter.setValueAtTime(1, 0.1).linearRampToValueAtTime(-1, 0.5).setValueAtTime(1, 0.6);
          parameter.setValueCurveAtTime(scratch, 0.7, 0.4).setTargetAtTime(-1.5, 1.2, 0.05);
        }
        const context = kit.offline(1.5);
        const speed = new ConstantSourceNode(context);
        move(speed.offset);
        speed.connect(context.destination);
        speed.start();
        const speeds = (await context.startRendering()).getChannelData(0).subarray(0, 1.4 * kit.sampleRate);
        const played = [];
        for (const name of ['rate', 'tempo']) {
          const { player, render } = await kit.offlinePlayer(undefined, 1.5, { source, engine, semitones: 2 });
          move(player[name]);
          player.start(0, 2);
          played.push(await render());
        }
        return { played, travelled: speeds.reduce((sum, each) => sum + each) / kit.sampleRate };
      },
      [source, engine],
    );
    for (const { sound, positions } of played) {
      assertBelow(largestTick(span(sound, 0.01)), TICK / 2, 'tick');
      assertNear(positions[1400], 2 + travelled, 0.002, 'playhead');
    }
  });
}

testInPage('a record turns and runs down without a chirp or a buzz', async (page) => {
  const { sound } = await page.evaluate(
    async (source) => {
      const { player, render } = await kit.offlinePlayer(source, 1.5);
      player.rate.setValueAtTime(-0.25, 0.2).setValueAtTime(1, 0.4).setTargetAtTime(0, 0.6, 0.08);
      player.start(0, 1);
      return render();
    },
    new Float32Array(2 * sampleRate).fill(0.5),
  );
  assertBelow(largestTick(span(sound, 0.01)), 0.0005, 'tick');
  expect(peak(span(sound, 1.3))).toBe(0);
});

testInPage('after a spin back to the start, a deck that starts from rest goes forwards', async (page) => {
  const { sound, events } = await page.evaluate(async (source) => {
    const { player, render } = await kit.offlinePlayer(source, 1);
    player.rate.setValueAtTime(-3, 0.1).setValueAtTime(0, 0.2).setValueAtTime(1, 0.5);
    player.start();
    player.stop(0.3);
    player.start(0.4);
    return render();
  }, RULER);
  assertNear(placeAt(sound, 0.9), 0.4, 0.001, 'place');
  expect(events).toEqual([]);
});

testInPage('four stems, and two players with one plan, keep within 1 ms through 100 seeks and tempos', async (page) => {
  const beat = clicks({
    sampleRate,
    seconds: 3,
    atSeconds: Array.from({ length: 29 }, (_, index) => 0.1 * (index + 1)),
  });
  const stems = [82, 196, 330, 523].map((hz) =>
    mix(beat, harmonicTone({ sampleRate, seconds: 3, hz, amplitude: 0.02 })),
  );
  const random = seededRandom(1);
  const plan = Array.from({ length: 100 }, (_, index) => [0.0301 * index, 1.5 * random(), 0.6 + random()]);
  const sounds = await page.evaluate(
    async ([stems, plan]) => {
      const context = kit.offline(3.75, 6);
      const merger = context.createChannelMerger(6);
      merger.connect(context.destination);
      const sources = stems.map(kit.clipOf);
      let channel = 0;
      for (const options of [{ sources }, { source: sources[0] }, { source: sources[3] }]) {
        const player = await glissa.StretchPlayer.create(context, options);
        for (let output = 0; output < player.numberOfOutputs; output++) player.connect(merger, output, channel++);
        player.start();
        for (const [when, seconds, tempo] of plan) {
          player.seek(seconds, when);
          player.tempo.setValueAtTime(tempo, when);
        }
      }
      const rendered = await context.startRendering();
      return Array.from({ length: 6 }, (_, each) => rendered.getChannelData(each).slice(3 * kit.sampleRate));
    },
    [stems, plan],
  );
  const [first, ...others] = sounds.map((sound) => eventFrames(sound, 0.25, 480));
  expect(first.length).toBeGreaterThanOrEqual(4);
  for (const frames of others) {
    expect(frames).toHaveLength(first.length);
    for (const [index, frame] of frames.entries()) assertNear(frame, first[index], 0.001 * sampleRate, 'frame');
  }
});

testInPage('of seeks and starts, each keeps its place, and isPlaying follows them to the end', async (page) => {
  // Calls, the place that sounds at 0.45 s, and whether it still plays.
  const PLANS = [
    [(p) => [p.start(), p.seek(3, 0.2), p.seek(1)], 1.45, true],
    [(p) => [p.start(0.3, 2), p.seek(1, 0.299)], 2.15, true],
    [(p) => [p.seek(1, 0.3), p.start(0.3, 2)], 2.15, true],
    [(p) => [p.start(0.3, 2), p.seek(1, 0.3)], 1.15, true],
    [(p) => [p.start(), p.seek(1, 0.25), p.stop(0.2), p.start(0.3)], 1.15, true],
    [(p) => [p.start(), p.seek(9, 0.2)], 0, false],
    [(p) => [p.start(0.1 + 0.2, 4)], 0, false],
  ];
  for (const [calls, place, isPlaying] of PLANS) {
    const played = await page.evaluate(
      async ([source, calls]) => {
        const { player, render } = await kit.offlinePlayer(source, 0.5);
        new Function(`return ${calls}`)()(player);
        const updates = [];
        player.ontimeupdate = () => updates.push(player.isPlaying);
        return { ...(await render()), isPlaying: player.isPlaying, lastUpdate: updates.at(-1) };
      },
      [RULER, String(calls)],
    );
    assertNear(placeAt(played.sound, 0.45), place, 1e-4, `${calls}: sound`);
    assertNear(played.positions[450], place || 4, 1e-3, `${calls}: playhead`);
    expect([played.isPlaying, played.lastUpdate], String(calls)).toEqual([isPlaying, isPlaying]);
  }
});

testInPage('a rate of −1 gives every bit, backwards', async (page) => {
  const source = tone(0.25);
  const { sound, events } = await page.evaluate(async (source) => {
    const { player, render } = await kit.offlinePlayer(source, 0.5, { rate: -1 });
    player.start(0, 0.25);
    return render();
  }, source);
  assertSameSamples([span(sound, 0, 0.25)], [source.toReversed()]);
  expect(events).toEqual(['ended']);
});

testInPage('pauses shrink at tempo 3, after a seek and in each pass of a loop', async (page) => {
  const words = joined(
    [150, 170, 190, 210].flatMap((hz) => [
      harmonicTone({ sampleRate, seconds: 0.6, hz }),
      new Float32Array(1.4 * sampleRate),
    ]),
  );
  const talk = mix(words, whiteNoise({ sampleRate, seconds: 8, seed: 1, amplitude: 0.001 }));
  const { sound, positions } = await page.evaluate(async (source) => {
    const loop = { startSeconds: 3, endSeconds: 7 };
    const options = { engine: 'voice', tempo: 3, maxPauseSeconds: 0.3, loop };
    const { player, render } = await kit.offlinePlayer(source, 2, options);
    player.start();
    player.seek(4, 0.25);
    return render();
  }, talk);
  const times = eventFrames(sound, 0.05, 1000).map((frame) => frame / sampleRate);
  const places = [0.3, 4.3, 6.3, 4.3, 6.3, 4.3, 6.3];
  expect(times.map((time) => positions[Math.round(1000 * time)])).toEqual(
    places.map((place) => expect.closeTo(place, 1)),
  );
  for (const index of [2, 3, 4, 5]) assertNear(times[index] - times[index - 1], 0.3, 0.02, 'seconds between words');
});

testInChromium('a stop and a start just before the end play on, and say so', async (page) => {
  const { sound, events, isPlaying } = await page.evaluate(async (source) => {
    const { player, at, render } = await kit.offlinePlayer(source, 0.25);
    player.start(0, 3.9);
    at(0.097, () => {
      player.stop();
      player.start(0, 1);
    });
    return { ...(await render()), isPlaying: player.isPlaying };
  }, RULER);
  assertNear(placeAt(sound, 0.201), 1.1, 0.001, 'place');
  expect([events, isPlaying]).toEqual([[], true]);
});
