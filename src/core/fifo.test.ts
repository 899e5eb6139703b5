import assert from 'node:assert/strict';
import fc from 'fast-check';
import { test } from 'vitest';
import { assertSameSamples } from '../testing/measures.js';
import { buffersAllocatedBy } from '../testing/memory.js';
import { forAll } from '../testing/properties.js';
import { FrameFifo } from './fifo.js';

/** Each sample tells its channel and frame. */
const stream = [1, -1].map((sign) => Float32Array.from({ length: 20_000 }, (_, frame) => sign * (frame + 1)));

function copied(fifo, startFrame, frames) {
  return stream.map((_, channel) => {
    const target = new Float32Array(frames + 3).fill(0.5);
    fifo.copyTo(channel, startFrame, frames, target, 3);
    return target.subarray(3);
  });
}

test('it holds every frame that was written and not released, as it wraps and grows', () => {
  forAll(fc.array(fc.tuple(fc.nat(400), fc.nat(500)), { maxLength: 40, size: 'max' }), 50, (steps) => {
    const fifo = new FrameFifo(2);
    let [startFrame, endFrame] = [0, 0];
    for (const [writeFrames, releaseFrames] of steps) {
      fifo.write(stream, writeFrames, endFrame);
      endFrame += writeFrames;
      const held = stream.map((samples) => samples.subarray(startFrame, endFrame));
      assertSameSamples(copied(fifo, startFrame, endFrame - startFrame), held);
      fifo.release(startFrame + releaseFrames);
      startFrame = Math.min(endFrame, startFrame + releaseFrames);
    }
  });
});

test('released frames read as silence, and cannot be taken back', () => {
  const fifo = new FrameFifo(2);
  fifo.write(stream, 5, 0);
  fifo.release(3);
  fifo.release(1);
  assertSameSamples(copied(fifo, 1, 4), [Float32Array.of(0, 0, 4, 5), Float32Array.of(0, 0, -4, -5)]);
});

test('it does not grow while releases keep up', () => {
  const fifo = new FrameFifo(2);
  fifo.reserve(300);
  const calls = buffersAllocatedBy(() => {
    for (let block = 0; block < 100; block++) {
      fifo.write(stream, 200, 0);
      fifo.release(fifo.endFrame - 100);
    }
  });
  assert.deepEqual(calls, []);
});

test('its length is known from the end until a reset', () => {
  const fifo = new FrameFifo(2);
  fifo.write(stream, 5, 0);
  assert.equal(fifo.lengthFrames, Infinity);
  fifo.ended = true;
  assert.equal(fifo.lengthFrames, 5);
  fifo.reset();
  fifo.write(stream, 1, 8);
  assert.equal(fifo.lengthFrames, Infinity);
  assertSameSamples(copied(fifo, 0, 1), [Float32Array.of(9), Float32Array.of(-9)]);
});
