import { expect, test } from 'vitest';
import { decodeAudio, encodeAudio } from '../formats/index.js';
import { NO_METADATA } from '../formats/metadata/metadata.js';
import { assertBelow, assertSameSamples, decibels, peak, rms } from '../testing/measures.js';
import { joined, scaled, seededRandom, sine, whiteNoise } from '../testing/signals.js';
import { LimitedWriter } from './limiter.js';

const sampleRate = 44_100;
const THREE_DB_OVER = 10 ** (3 / 20);

async function limited(channelData: Float32Array[], nextFrames = () => 16_384, rate = sampleRate) {
  const pieces = channelData.map((): Float32Array[] => []);
  const keeper = {
    levels: { peak: 0, clippedSamples: 0 },
    async write(block: readonly Float32Array[], frames: number) {
      for (const [channel, samples] of block.entries()) pieces[channel].push(samples.slice(0, frames));
    },
    async end() {},
  };
  const spec = { ...NO_METADATA, sampleRate: rate, channels: channelData.length, sampleFormat: 'f32' } as const;
  const writer = new LimitedWriter(keeper, spec, 1, 1);
  for (let start = 0, end = 0; start < channelData[0].length; start = end) {
    end = start + nextFrames();
    const block = channelData.map((samples) => samples.subarray(start, end));
    await writer.write(block, block[0].length);
  }
  await writer.end(NO_METADATA);
  return pieces.map(joined);
}

/** Noise with peaks of up to 24 dB over, on its first and last frames too. */
function spiky(seed: number, seconds = 1, rate = sampleRate): Float32Array {
  const samples = whiteNoise({ seed, seconds, sampleRate: rate });
  const random = seededRandom(seed);
  for (let count = 0; count < 8; count++) samples[Math.floor(random() * samples.length)] = 32 * random() - 16;
  return samples.fill(3, 0, 1).fill(-3, -1);
}

/** What is left once the best-fitting sine is taken away. `samples` hold whole cycles. */
function distortionDb(samples: Float32Array, cyclesPerFrame: number): number {
  const waves = [Math.sin, Math.cos].map((wave) => (frame: number) => wave(2 * Math.PI * cyclesPerFrame * frame));
  const [a, b] = waves.map((wave) => (2 * samples.reduce((sum, x, i) => sum + x * wave(i), 0)) / samples.length);
  return decibels(rms(samples.map((x, i) => x - a * waves[0](i) - b * waves[1](i))) / rms(samples));
}

test.each([
  [1000, 1],
  [8000, 6],
  [44_100, 2],
  [768_000, 32],
])('at %d Hz in %d channels, nothing passes full scale and every sample keeps its place', async (rate, channels) => {
  const input = Array.from({ length: channels }, (_, seed) => spiky(seed + 1, Math.min(1, 50_000 / rate), rate));
  for (const [channel, samples] of (await limited(input, undefined, rate)).entries()) {
    assertBelow(peak(samples), 1, 'the peak');
    assertSameSamples([samples.map(Math.sign)], [input[channel].map(Math.sign)]);
  }
});

test.each([0, 1, 47, 145])('audio of %d frames keeps its length', async (frames) => {
  const [output] = await limited([new Float32Array(frames).fill(2)]);
  expect(output).toHaveLength(frames);
  assertBelow(peak(output), 1, 'the peak');
});

test('the sizes of the blocks make no difference', async () => {
  const input = [spiky(1), spiky(2)];
  const whole = await limited(input, () => sampleRate);
  const random = seededRandom(3);
  for (const most of [3, 200, 20_000]) {
    assertSameSamples(await limited(input, () => 1 + Math.floor(most * random())), whole);
  }
});

test('audio that fits keeps its bits, right up to full scale', async () => {
  const input = [whiteNoise({ seed: 1, seconds: 1, sampleRate }).fill(1, 100, 110).fill(-1, 500, 510)];
  assertSameSamples(await limited(input), input);
});

test('a peak 3 dB over changes only the 5 ms before it and the 40 ms after it', async () => {
  const input = sine({ hz: 440, seconds: 1, sampleRate }).fill(THREE_DB_OVER, 20_000, 20_001);
  const [output] = await limited([input]);
  const around = (samples: Float32Array) => samples.slice().fill(0, 20_000 - 220, 20_000 + 1764);
  assertSameSamples([around(output)], [around(input)]);
  expect(decibels(output[20_000])).toBeCloseTo(-0.1, 2);
});

test('what is not a number is silence, and turns nothing down', async () => {
  const tone = sine({ hz: 440, seconds: 1, sampleRate });
  const [output] = await limited([tone.slice().fill(Number.NaN, 100, 103).fill(Infinity, 30_000, 30_001)]);
  assertSameSamples([output], [tone.fill(0, 100, 103).fill(0, 30_000, 30_001)]);
});

test('a peak on one side turns both down alike, so the image stays in its place', async () => {
  const left = spiky(1);
  const [loud, quiet] = await limited([left, scaled(left, 1 / 32)]);
  assertSameSamples([quiet], [scaled(loud, 1 / 32)]);
});

test.each([
  [60, 44_100],
  [60, 8000],
  [60, 96_000],
  [41, 48_000],
])('a steady %d Hz tone 3 dB over, at %d Hz, keeps its distortion under −60 dB', async (hz, rate) => {
  const clip = {
    sampleRate: rate,
    channelData: [sine({ hz, amplitude: THREE_DB_OVER, seconds: 2, sampleRate: rate })],
  };
  const distortionWith = async (clipping?: 'clip') => {
    const { channelData } = await decodeAudio(await encodeAudio(clip, { bitDepth: 16, clipping }));
    return distortionDb(channelData[0].subarray(rate / 2, (3 * rate) / 2), hz / rate);
  };
  assertBelow(await distortionWith(), -60, 'the distortion in dB');
  expect(await distortionWith('clip')).toBeGreaterThan(-20);
});
