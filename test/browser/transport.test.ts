// Starts, stops, seeks and pieces, in a real worklet.
import { expect } from 'vitest';
import { assertNear, assertSameSamples, peak } from '../../src/testing/measures.js';
import { busySignal, sampled } from '../../src/testing/signals.js';
import { sampleRate, span, testInChromium, testInPage, tone } from './page.js';

/** Each sample is its own place in the source, so the sound tells where the player is. */
const RULER = sampled({ sampleRate, seconds: 4 }, (seconds) => seconds / 4);
const placeAt = (sound, time) => 4 * sound[Math.round(time * sampleRate)];

testInChromium('any three commands in one go act in their order, whether it plays or not', async (page) => {
  const COMMANDS = [['start'], ['start', 0, 2], ['stop'], ['seek', 3]];
  const orders = COMMANDS.flatMap((a) => COMMANDS.flatMap((b) => COMMANDS.map((c) => [a, b, c])));
  const cases = [true, false].flatMap((plays) => orders.map((order) => ({ plays, order })));
  const { sound, positions, atOnce, soon } = await page.evaluate(
    async ([source, cases]) => {
      const { player, at, render } = await kit.offlinePlayer(source, 0.125 * cases.length);
      const [atOnce, soon] = [[], []];
      cases.forEach(({ plays, order }, index) => {
        at(0.12 * index + 0.008, () => {
          player.stop();
          player.seek(1);
          if (plays) player.start();
        });
        at(0.12 * index + 0.048, async () => {
          for (const [name, ...given] of order) player[name](...given);
          atOnce.push(player.positionAt());
          await kit.sleep(2);
          soon.push(player.positionAt());
        });
      });
      return { ...(await render()), atOnce, soon };
    },
    [RULER, cases],
  );
  cases.forEach(({ plays, order }, index) => {
    const what = `${plays ? 'playing' : 'stopped'}, ${order.join('; ')}`;
    const asked = order.map((command) => command.at(-1)).findLast((place) => place > 0);
    const place = asked ?? (plays ? 1.04 : 1);
    const goesOn = order.reduce((was, [name]) => (name === 'seek' ? was : name === 'start'), plays);
    const ms = 120 * index + 98;
    for (const seen of [atOnce, soon]) assertNear(seen[index], place, 0.006, `${what}: playhead at once`);
    assertNear(positions[ms], place + (goesOn ? 0.05 : 0), asked && !goesOn ? 1e-9 : 0.011, `${what}: playhead`);
    assertNear(placeAt(sound, ms / 1000), goesOn ? positions[ms] : 0, 0.001, `${what}: sound`);
  });
});

testInPage('starts and stops can be planned far ahead, and cancel what comes after them', async (page) => {
  // Commands, then the place that sounds at 0.15 s, 0.25 s and so on. 0 is silence.
  const PLANS = [
    [
      [
        ['start', 0.1, 1],
        ['stop', 0.2],
        ['start', 0.3, 2],
        ['stop', 0.4],
        ['start', 0.5],
      ],
      [1.05, 0, 2.05, 0, 2.15],
    ],
    [
      [
        ['start', 0.1, 1],
        ['start', 0.3, 2],
      ],
      [1.05, 1.15, 2.05, 2.15, 2.25],
    ],
    [
      [
        ['start', 0.3, 2],
        ['start', 0.1],
      ],
      [0.05, 0.15, 0.25, 0.35, 0.45],
    ],
    [
      [
        ['start', 0.3, 2],
        ['stop', 0.2],
      ],
      [0, 0, 0, 0, 0],
    ],
    [
      [
        ['stop', 0.2],
        ['start', 0.3, 2],
      ],
      [0, 0, 2.05, 2.15, 2.25],
    ],
    [
      [
        ['start', 0.1, 1],
        ['stop', 0.2],
        ['stop', 0.4],
      ],
      [1.05, 1.15, 1.25, 0, 0],
    ],
    [
      [
        ['start', 0.1, 1],
        ['stop', 0.3],
        ['start', 0.3, 2],
      ],
      [1.05, 1.15, 2.05, 2.15, 2.25],
    ],
    [
      [
        ['start', 0.1],
        ['seek', 3],
        ['stop', 0.3],
      ],
      [3.05, 3.15, 0, 0, 0],
    ],
    [
      [
        ['start', 0.1, 3.9],
        ['start', 0.3],
      ],
      [3.95, 0, 0.05, 0.15, 0.25],
    ],
  ];
  const results = await page.evaluate(
    ([source, plans]) =>
      Promise.all(
        plans.map(async ([commands]) => {
          const { player, render } = await kit.offlinePlayer(source, 0.625);
          for (const [name, ...given] of commands) player[name](...given);
          return render();
        }),
      ),
    [RULER, PLANS],
  );
  PLANS.forEach(([commands, places], index) => {
    const { sound, positions, events } = results[index];
    places.forEach((place, step) => {
      const ms = 150 + 100 * step;
      assertNear(placeAt(sound, ms / 1000), place, 1e-4, `${commands.join('; ')}: sound at ${ms} ms`);
      if (place > 0) assertNear(positions[ms], place, 1e-3, `${commands.join('; ')}: playhead at ${ms} ms`);
    });
    expect(events).toEqual(places[0] === 3.95 ? ['ended'] : []);
  });
});

testInPage('commands given right before startRendering always take effect', async (page) => {
  const places = await page.evaluate(async (source) => {
    const places = [];
    for (let round = 0; round < 50; round++) {
      const { context, player } = await kit.offlinePlayer(undefined, 1 / 64);
      player.append(kit.clipOf(source));
      player.seek(2);
      player.start();
      places.push(4 * (await context.startRendering()).getChannelData(0)[480]);
      player.close();
    }
    return places;
  }, RULER);
  expect(places.map((place) => place.toFixed(4))).toEqual(Array(50).fill('2.0100'));
});

testInChromium('pieces that come in time sound as the whole, and for late ones it waits', async (page) => {
  const { whole, timely, late } = await page.evaluate(
    async (source) => {
      const piece = (second) => kit.clipOf(source.subarray(second * kit.sampleRate, (second + 1) * kit.sampleRate));
      async function play(times, tempo) {
        const { player, at, render } = await kit.offlinePlayer(undefined, 4, { moreToCome: true, tempo });
        player.start();
        times.forEach((time, second) => {
          const give = () => {
            player.append(piece(second));
            player.release();
            player.moreToCome = second < 2;
          };
          if (time === 0) give();
          else at(time, give);
        });
        return render();
      }
      return {
        whole: await play([0, 0, 0], 0.8),
        timely: await play([0, 0.4, 1.8], 0.8),
        late: await play([0, 1.2, 1.6], 1),
      };
    },
    busySignal(3 * sampleRate, 2),
  );
  expect(peak(span(whole.sound, 2.5, 3.75))).toBeGreaterThan(0.05);
  assertSameSamples([timely.sound], [whole.sound]);
  expect([timely.events, late.events]).toEqual([['ended'], ['waiting', 'ended']]);
  expect(peak(span(late.sound, 1, 1.2))).toBe(0);
  assertSameSamples([span(late.sound, 1.21, 3.2)], [span(busySignal(3 * sampleRate, 2), 1.01)]);
});

testInChromium(
  'release keeps what a planned start needs, and after the end it starts from what is left',
  async (page) => {
    const { sound, positions } = await page.evaluate(async (source) => {
      const { player, at, render } = await kit.offlinePlayer(undefined, 2);
      for (let start = 0; start < source.length; start += 4800)
        player.append(kit.clipOf(source.slice(start, start + 4800)));
      player.start(0, 3);
      player.start(0.5, 1);
      player.start(0.7, 3.9);
      player.start(1);
      at(0.2, () => player.release());
      return render();
    }, RULER);
    assertNear(placeAt(sound, 0.6), 1.1, 0.001, 'place that sounds');
    for (const place of [placeAt(sound, 1.1), positions[1100]]) assertNear(place, 3.3, 0.001, 'place after the end');
  },
);

testInChromium('release and close give the memory back', async (page) => {
  const seconds = await page.evaluate(async () => {
    const context = new AudioContext({ sampleRate: kit.sampleRate });
    await context.audioWorklet.addModule('/test/browser/probes.js');
    const weigher = new AudioWorkletNode(context, 'weigher');
    await kit.ask(weigher);
    const player = await glissa.StretchPlayer.create(context, {
      source: kit.clipOf(new Float32Array(60 * kit.sampleRate)),
    });
    /** Messages to two ports keep no order, so it asks until the weight is as wanted, or for long enough. */
    async function weigh(isDone) {
      for (let tries = 0; ; tries++) {
        const held = (await kit.ask(weigher)) / 4 / kit.sampleRate;
        if (isDone(held) || tries === 100) return held;
        await kit.sleep(20);
      }
    }
    const full = await weigh((held) => held === 60);
    player.seek(50);
    player.release();
    const released = await weigh((held) => held < 16);
    player.close();
    return { full, released, closed: await weigh((held) => held === 0) };
  });
  expect(seconds).toMatchObject({ full: 60, closed: 0 });
  assertNear(seconds.released, 13, 3, 'seconds held');
});

testInPage('bad options and calls get errors that name them, and the player plays on', async (page) => {
  const { failures, sound, replacesTempo } = await page.evaluate(async (source) => {
    const { StretchPlayer, PitchShiftNode, PitchCorrectorNode, PitchTrackerNode } = glissa;
    const { context, player, render } = await kit.offlinePlayer(source, 0.5);
    const closed = await StretchPlayer.create(context);
    closed.close();
    const done = await kit.offlinePlayer(source, 0.125);
    await done.render();
    await Promise.allSettled([done.context.startRendering(), done.context.resume?.()]);
    const closedContext = new AudioContext();
    await closedContext.close();
    const actions = {
      'BAD_OPTION.*AudioContext': () => StretchPlayer.create({ source }),
      'BAD_OPTION: PitchTrackerNode.*AudioContext': () => PitchTrackerNode.create(),
      'BAD_STATE.*context that is closed': () => PitchShiftNode.create(closedContext),
      'BAD_AUDIO.*decodeAudioData': () => StretchPlayer.create(context, { source: new ArrayBuffer(8) }),
      'BAD_OPTION.*no option speed': () => StretchPlayer.create(context, { speed: 2 }),
      'BAD_OPTION: tempo.*-51': () => StretchPlayer.create(context, { tempo: -51 }),
      'BAD_OPTION: engine.*music': () => player.set({ engine: 'best' }),
      'BAD_AUDIO.*not a file': () => player.append('song.mp3'),
      'BAD_AUDIO.*AudioBuffer': () => StretchPlayer.create(context, { source: {} }),
      'BAD_STATE.*no audio to loop': () => StretchPlayer.create(context, { loop: { startSeconds: 0, endSeconds: 1 } }),
      'BAD_OPTION: loop.endSeconds': () => Object.assign(player, { loop: { startSeconds: 0.5, endSeconds: 0.2 } }),
      'BAD_OPTION: loop.*startSeconds': () => Object.assign(player, { loop: true }),
      'BAD_OPTION: when': () => player.start(-1),
      'BAD_OPTION: seconds.*NaN': () => player.seek(Number.NaN),
      'BAD_OPTION: seconds.*null': () => player.seek(null),
      'BAD_AUDIO.*44100 Hz': () => player.append({ sampleRate: 44_100, channelData: [source] }),
      "BAD_AUDIO.*source's end": () => player.replace(kit.clipOf(source), 0.1),
      'BAD_OPTION: startSeconds': () => player.replace(kit.clipOf(source), -1),
      'BAD_STATE: The node is closed': () => closed.start(),
      'BAD_OPTION: workletUrl': () => StretchPlayer.create(context, { workletUrl: 3 }),
      'RUNTIME.*missing.js': () => StretchPlayer.create(context, { workletUrl: '/missing.js' }),
      "RUNTIME.*not this version's": () =>
        StretchPlayer.create(kit.offline(1), { workletUrl: '/test/browser/probes.js' }),
      'BAD_OPTION: tempo.*own pace': () => PitchShiftNode.create(context, { tempo: 1.5 }),
      'BAD_OPTION.*(tempo|rate)': () => PitchCorrectorNode.create(context, { rate: 1.5 }),
      'BAD_OPTION.*maxSemitones': () => PitchShiftNode.create(context, { semitones: 7, maxSemitones: 3 }),
      'BAD_OPTION.*H minor': () => PitchCorrectorNode.create(context, { scale: 'H minor' }),
      'BAD_OPTION: channels': () => PitchTrackerNode.create(context, { channels: 0 }),
      'BAD_OPTION.*minHz': () => PitchTrackerNode.create(context, { minHz: 900, maxHz: 100 }),
    };
    const failures = [];
    for (const [pattern, action] of Object.entries(actions)) failures.push([pattern, await kit.failure(action)]);
    player.start();
    return { ...(await render()), failures, replacesTempo: Reflect.set(player, 'tempo', 0.5) };
  }, tone(1));
  expect(replacesTempo).toBe(false);
  for (const [pattern, message] of failures) expect.soft(message).toMatch(new RegExp(`^GlissaError ${pattern}`));
  assertSameSamples([sound], [tone(0.5)]);
});
