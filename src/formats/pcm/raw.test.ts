import { expect, test } from 'vitest';
import { encode, pipeOf } from '../../testing/codecs.js';
import { newBlock } from '../audio.js';
import { memorySource } from '../bytes.js';
import { encoding, openRaw, parseRawLayout } from './raw.js';

async function readRaw(source, text) {
  const reader = await openRaw(source, parseRawLayout(text));
  const block = newBlock(reader.info.channels);
  const steps = block.map(() => []);
  for (let frames = await reader.read(block); frames > 0; frames = await reader.read(block)) {
    for (const [channel, samples] of block.entries())
      steps[channel].push(...samples.slice(0, frames).map((each) => each * 32_768));
  }
  return { steps, frames: reader.info.frames, warnings: reader.warnings };
}

test.each([
  ['u8', 'c040', 16_384],
  ['s8', '40c0', 16_384],
  ['s16le', '004000c0', 16_384],
  ['S24BE', '400000c00000', 16_384],
  ['f32le', '0000003f000000bf', 16_384],
  ['alaw', 'aa2a', 32_256],
  ['mulaw', '8000', 32_124],
])('%s is read from a file or a pipe', async (codec, frame, step) => {
  const bytes = Buffer.from(frame.repeat(2), 'hex');
  for (const source of [memorySource(bytes), pipeOf(bytes, 3)]) {
    const steps = [
      [step, step],
      [-step, -step],
    ];
    expect(await readRaw(source, `${codec}:8000:2`)).toEqual({ steps, frames: 2, warnings: [] });
  }
});

test('a last frame that is not whole gets a warning', async () => {
  for (const source of [memorySource(new Uint8Array(7)), pipeOf(new Uint8Array(7), 3)]) {
    const warnings = [expect.stringContaining('middle of a frame')];
    expect(await readRaw(source, 's16le:8000:2')).toEqual({ steps: [[0], [0]], frames: 1, warnings });
  }
});

test.each(['', 's16le', 's16:44100:2', 'constructor:8000:1', 's16le:44.1k:2', 's16le:2:44100', 's16le:44100:0'])(
  'the layout "%s" is refused with the right form',
  (text) => {
    const error = { code: 'BAD_OPTION', message: expect.stringMatching(/raw.*s16le:44100:2/) };
    expect(() => parseRawLayout(text)).toThrow(expect.objectContaining(error));
  },
);

test('the output is the samples and nothing else', async () => {
  const spec = { sampleRate: 8000, sampleFormat: 's24', tags: new Map([['title', Buffer.from('Take')]]) };
  const bytes = await encode(encoding, [Float32Array.of(0.5), Float32Array.of(-0.5)], spec);
  expect(Buffer.from(bytes).toString('hex')).toBe('0000400000c0');
});
