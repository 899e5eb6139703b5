import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { test } from 'vitest';
import { assertRefused } from '../testing/errors.js';
import { assertBelow, assertNear, assertSameSamples, gainDb, levelSwingDb, peak, rms } from '../testing/measures.js';
import { buffersAllocatedBy } from '../testing/memory.js';
import { forAll, SEEDS } from '../testing/properties.js';
import { harmonicTone, joined, seededRandom, silence, sine, whiteNoise } from '../testing/signals.js';
import { spectrumOf, strongestHz } from '../testing/spectrum.js';
import { PhaseVocoder } from './index.js';

const sampleRate = 44_100;
const OPTIONS = { channels: 1, sampleRate, frameSize: 1024, overlap: 4 };
const NOISE = whiteNoise({ seed: 1, seconds: 0.2, sampleRate });

function copyBins(channels, _bins, analysis, synthesis) {
  for (let channel = 0; channel < channels; channel++) {
    synthesis[channel].frequency.set(analysis[channel].frequency);
    synthesis[channel].amplitude.set(analysis[channel].amplitude);
  }
}

function processed(samples, callback, options = {}) {
  const output = new Float32Array(samples.length);
  return output.subarray(0, new PhaseVocoder({ ...OPTIONS, ...options }).process([samples], [output], callback));
}

function assertGivesInputBack(frameSize, overlap, Samples, tolerance) {
  const random = seededRandom(frameSize);
  const input = [0, 1].map(() => Samples.from({ length: 3 * frameSize + 50 }, () => random() - 0.5));
  const output = input.map((samples) => new Samples(samples.length));
  const frames = new PhaseVocoder({ channels: 2, sampleRate, frameSize, overlap }).process(input, output, copyBins);
  assert.ok(frames > input[0].length - frameSize, `only ${frames} frames came`);
  output.forEach((samples, channel) => {
    const error = peak(samples.subarray(0, frames).map((sample, frame) => sample - input[channel][frame]));
    assertBelow(error, tolerance, `error at size ${frameSize} and overlap ${overlap}`);
  });
}

test('copying the bins gives the input back, in place and at unit gain, at any size and overlap', () => {
  for (const frameSize of [2, 3, 5, 64, 1000, 1024, 4099]) {
    for (const overlap of [1, 2]) assertGivesInputBack(frameSize, overlap, Float64Array, 1e-10);
  }
  assertGivesInputBack(2048, 4, Float32Array, 1e-7);
  forAll(fc.tuple(fc.integer({ min: 2, max: 400 }), fc.integer({ min: 1, max: 16 })), 60, ([frameSize, overlap]) =>
    assertGivesInputBack(frameSize, Math.min(overlap, frameSize), Float64Array, 1e-10),
  );
});

test.each([1024, 1000, 1005])('a frame of %d shows a sine at its frequency and amplitude', (frameSize) => {
  const overlap = frameSize % 4 === 0 ? 4 : 5;
  const lastBins = (bin) => {
    let last;
    const tone = sine({ hz: (bin * sampleRate) / frameSize, amplitude: 0.5, seconds: 0.1, sampleRate });
    processed(tone, (_channels, _bins, [analysis]) => (last = analysis), { frameSize, overlap });
    return last;
  };
  assertNear(lastBins(40).amplitude[40], 0.5, 1e-6, 'amplitude');
  assertBelow(lastBins(40).amplitude[43], 1e-6, 'amplitude three bins off');
  for (const bin of [40, 41]) assertNear(lastBins(40.3).frequency[bin], (40.3 * sampleRate) / frameSize, 0.01, 'Hz');
});

test('it states its sizes, and converts between phase and frequency', () => {
  const vocoder = new PhaseVocoder({ channels: 3, sampleRate: 8000, frameSize: 103, overlap: 4 });
  assert.deepEqual([vocoder.channels, vocoder.bins, vocoder.overlap, vocoder.sampleRate], [3, 51, 4, 8000]);
  assertNear(vocoder.frequencyToPhase(320), 2 * Math.PI, 1e-12, 'radians in a hop of one period');
  assertNear(vocoder.phaseToFrequency(12, vocoder.frequencyToPhase(1000) % (2 * Math.PI)), 1000, 1e-9, 'Hz');
});

test('synthesis starts zeroed in every frame', () => {
  let calls = 0;
  const output = processed(NOISE, (...frame) => calls++ < 8 && copyBins(...frame));
  assert.ok(peak(output.subarray(0, 1024)) > 0.2);
  assert.equal(peak(output.subarray(8 * 256)), 0);
});

test('calls continue one stream, and output that does not fit waits', () => {
  const whole = processed(NOISE, copyBins, { frameSize: 300 });
  forAll(SEEDS, 10, (seed) => {
    const random = seededRandom(seed);
    const vocoder = new PhaseVocoder({ ...OPTIONS, frameSize: 300 });
    const pieces = [];
    const call = (input, output) => pieces.push(output.subarray(0, vocoder.process([input], [output], copyBins)));
    for (let start = 0; start < NOISE.length; ) {
      const input = NOISE.slice(start, start + Math.floor(900 * random() ** 2));
      start += input.length;
      call(input, random() < 0.3 ? input : new Float32Array(Math.floor(200 * random())));
    }
    call(new Float32Array(0), new Float32Array(NOISE.length));
    assertSameSamples([joined(pieces)], [whole]);
  });
});

test('NaN in the input or from the callback counts as 0, and does not last', () => {
  const zeroed = processed(NOISE.with(100, 0), copyBins);
  assertSameSamples([processed(NOISE.with(100, Number.NaN), copyBins)], [zeroed]);
  let calls = 0;
  const output = processed(NOISE, (channels, bins, analysis, synthesis) => {
    copyBins(channels, bins, analysis, synthesis);
    if (calls++ === 5) synthesis[0].frequency[9] = synthesis[0].amplitude[9] = Number.NaN;
  });
  assertNear(gainDb(output, NOISE), 0, 0.2, 'gain in dB');
});

test('once warm it allocates no buffers', () => {
  const vocoder = new PhaseVocoder({ ...OPTIONS, frameSize: 500 });
  const [input, output] = [[NOISE.subarray(0, 128)], silence(1, 128)];
  const run = () => {
    for (let block = 0; block < 50; block++) vocoder.process(input, output, copyBins);
  };
  run();
  assert.deepEqual(buffersAllocatedBy(run), []);
});

test('bad options and blocks are refused by name', () => {
  const create = (options) => () => new PhaseVocoder({ ...OPTIONS, ...options });
  assertRefused(create({ frameSize: 1, overlap: 1 }), 'BAD_OPTION', 'frameSize', 'got 1');
  assertRefused(create({ frameSize: 3 }), 'BAD_OPTION', 'overlap', '1 to 3', 'got 4');
  assertRefused(create({ overlap: 0 }), 'BAD_OPTION', 'overlap');
  assertRefused(create({ timeRes: 4 }), 'BAD_OPTION', 'timeRes');
  const vocoder = create({})();
  assertRefused(() => vocoder.process(silence(2, 9), silence(1, 9), copyBins), 'BAD_AUDIO', 'array of 1');
  assertRefused(() => vocoder.process(silence(1, 9), silence(1, 9)), 'BAD_OPTION', 'callback');
});

/** What an example of the docs plays, given `samples` as its song. */
function playedByExample(heading, samples) {
  const page = readFileSync(new URL('../../docs/compat.md', import.meta.url), 'utf8');
  const [, program] = /```ts\nimport .*?\n(.*?)```/s.exec(page.slice(page.indexOf(heading)));
  let played;
  const play = ([output], frames) => (played = output.subarray(0, frames));
  new Function('PhaseVocoder', 'song', 'play', program)(PhaseVocoder, { sampleRate, channelData: [samples] }, play);
  return played;
}

test.each([137, 233])('the robot of the docs turns a note of %d Hz into one of 100 Hz', (hz) => {
  const note = harmonicTone({ hz, seconds: 1, sampleRate });
  const robot = playedByExample('## `PhaseVocoder`', note).subarray(4410);
  const changeAfter = (lag) => rms(robot.subarray(lag).map((sample, frame) => sample - robot[frame])) / rms(robot);
  assertBelow(changeAfter(441), 0.1, 'change after 10 ms');
  assert.ok(changeAfter(Math.round(sampleRate / hz)) > 0.5, 'the old period is gone');
  assertNear(gainDb(robot, note), 0, 12, 'gain in dB');
});

test('the freeze of the docs holds the first note, steadily, while the song moves on', () => {
  const notes = [sine({ hz: 440, seconds: 0.6, sampleRate }), sine({ hz: 700, seconds: 1.4, sampleRate })];
  const frozen = playedByExample('This freeze', joined(notes)).subarray(sampleRate);
  assertNear(strongestHz(spectrumOf(frozen, sampleRate)), 440, 0.5, 'Hz');
  assertNear(gainDb(frozen, notes[0]), 0, 0.5, 'gain in dB');
  assertBelow(levelSwingDb(frozen, 512), 0.5, 'swing in dB');
});
