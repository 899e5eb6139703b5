// The nodes for live input, in real worklets.
import { expect } from 'vitest';
import { ENGINES } from '../../src/stretch/options.js';
import { assertBelow, assertNear, assertSameSamples, eventFrames } from '../../src/testing/measures.js';
import { clicks, joined } from '../../src/testing/signals.js';
import { assertPitch, MICROPHONE_HZ, sampleRate, span, testInChromium, testInPage, tone, wavOf } from './page.js';

/** Plays `source` through a node, offline. */
function through(page, name, options, source) {
  return page.evaluate(
    async ([name, options, source]) => {
      const context = kit.offline(source.length / kit.sampleRate);
      const node = await glissa[name].create(context, options);
      const frames = [];
      node.addEventListener('pitch', ({ detail }) => frames.push(detail));
      const input = new AudioBufferSourceNode(context, { buffer: kit.bufferOf(source) });
      input.connect(node).connect(context.destination);
      input.start();
      const sound = (await context.startRendering()).getChannelData(0);
      return { sound, frames, latencySeconds: node.latencySeconds, eventDelaySeconds: node.eventDelaySeconds };
    },
    [name, options, source],
  );
}

testInPage('the shifter and the corrector delay a burst by what they state', async (page) => {
  const burst = clicks({ sampleRate, seconds: 0.75, atSeconds: [0.25] });
  const shifts = [{ semitones: 0 }, { semitones: 4 }, { semitones: -7, latency: 'normal' }];
  const nodes = [
    ...ENGINES.flatMap((engine) => shifts.map((shift) => ['PitchShiftNode', { engine, ...shift }])),
    ...['low', 'normal'].map((latency) => ['PitchCorrectorNode', { latency }]),
  ];
  for (const [name, options] of nodes) {
    const { sound, latencySeconds } = await through(page, name, options, burst);
    const delays = eventFrames(sound, 0.1, 2400).map((frame) => frame / sampleRate - 0.25);
    expect(delays).toHaveLength(1);
    assertNear(delays[0], latencySeconds, 0.0003, `delay of ${name} with ${JSON.stringify(options)}`);
  }
});

testInPage(
  "the tracker passes sound on, and tells of each frame at the context's time, as late as it states",
  async (page) => {
    const source = joined([tone(0.5), tone(0.5, 330)]);
    const { sound, frames, latencySeconds, eventDelaySeconds } = await through(page, 'PitchTrackerNode', {}, source);
    assertSameSamples([sound], [source]);
    expect(latencySeconds).toBe(0);
    assertNear(frames.find(({ hz }) => hz > 300).seconds, 0.5, 0.02, 'time of the step');
    assertNear(frames.find(({ seconds }) => seconds > 0.25).hz, 220, 0.5, 'Hz');
    // The last frame is the last that one second of input settles, and frames lie a hop apart.
    const hopSeconds = frames[1].seconds - frames[0].seconds;
    assertNear(1 - frames.at(-1).seconds, eventDelaySeconds + hopSeconds / 2, hopSeconds / 2 + 0.001, 'delay');
  },
);

testInChromium('semitones and set take effect in mid-stream, within maxSemitones', async (page) => {
  const sound = await page.evaluate(async () => {
    const context = kit.offline(2);
    const corrector = await glissa.PitchCorrectorNode.create(context, { scale: 'A minor' });
    const shifter = await glissa.PitchShiftNode.create(context, { maxSemitones: 7 });
    const input = new OscillatorNode(context, { frequency: 224 });
    input.connect(corrector).connect(shifter).connect(context.destination);
    input.start();
    shifter.semitones.setValueAtTime(24, 0.7);
    kit.at(context, 1.3, () => {
      corrector.set({ amount: 0 });
      shifter.set({ preserveFormants: false, formantSemitones: 0 });
    });
    return (await context.startRendering()).getChannelData(0);
  });
  assertPitch(span(sound, 0.45, 0.7), 220);
  assertPitch(span(sound, 0.9, 1.3), 220 * 2 ** (7 / 12));
  assertPitch(span(sound, 1.7), 224 * 2 ** (7 / 12));
});

for (const kind of ['microphone', 'media element']) {
  testInPage(`a ${kind} is tracked, corrected and shifted in real time`, async (page) => {
    const medians = await page.evaluate(
      async ([kind, wav]) => {
        const context = new AudioContext();
        const audio = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };
        const element = Object.assign(new Audio(URL.createObjectURL(new Blob([wav]))), { loop: true });
        const input =
          kind === 'microphone'
            ? context.createMediaStreamSource(await navigator.mediaDevices.getUserMedia({ audio }))
            : context.createMediaElementSource(element);
        if (kind !== 'microphone') await element.play();
        const corrector = await glissa.PitchCorrectorNode.create(context, { scale: 'A minor', retuneMs: 0 });
        const shifter = await glissa.PitchShiftNode.create(context, { semitones: 7 });
        input.connect(corrector).connect(shifter);
        return Promise.all(
          [input, corrector, shifter].map(async (node) => {
            // Its output leads nowhere.
            const tracker = node.connect(await glissa.PitchTrackerNode.create(context));
            const heard = [];
            while (heard.length < 80) {
              const { hz } = (await kit.next(tracker, 'pitch')).detail;
              if (hz > 0) heard.push(hz);
            }
            return heard.sort((a, b) => a - b)[40];
          }),
        );
      },
      [kind, await wavOf(tone(2, MICROPHONE_HZ))],
    );
    [MICROPHONE_HZ, 220, 220 * 2 ** (7 / 12)].forEach((hz, index) => {
      assertBelow(Math.abs(medians[index] - hz), 1, `Hz off ${hz}`);
    });
  });
}
