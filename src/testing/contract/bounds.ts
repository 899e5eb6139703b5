// Rule 5, bounded: memory follows the unread input, a warm processor allocates no buffers, and none needs disposing.
import assert from 'node:assert/strict';
import type { Processor } from '../../core/processor.js';
import { assertBelow, assertSameSamples } from '../measures.js';
import { buffersAllocatedBy, liveBytes } from '../memory.js';
import { EFFORT } from '../properties.js';
import { silence } from '../signals.js';
import { play } from '../streams.js';
import { busyInput, FORMATS, MONO, STEREO } from './scenario.js';
import type { Check, Format, Subject } from './subject.js';

/** Above what the compiler's own work adds to the heap, and under a byte for each frame of the long stream. */
const NOISE_BYTES = 2 ** 19;
const CROWD = 1000;
const MEMBERS = Math.ceil(CROWD * Math.min(1, EFFORT));
/** A low rate keeps the crowd quick. A thousand stretchers still overflow the kernels' memory at it. */
const CROWD_FORMAT: Format = { sampleRate: 8000, channels: 2 };

/** A function that streams so many blocks and changes the settings as it goes. It allocates no buffers itself. */
function streamer(subject: Subject, processor: Processor, blockFrames: number, blocksPerChange: number) {
  const input = busyInput(processor.inputChannels, 100 * blockFrames, 0);
  const output = silence(processor.outputChannels, blockFrames);
  const { changes } = subject;
  return (blocks: number): void => {
    for (let block = 0; block < blocks; block++) {
      const turn = block / blocksPerChange;
      if (Number.isInteger(turn)) changes?.set(processor, changes.usual[turn % changes.usual.length]);
      processor.write(input, blockFrames, (block % 100) * blockFrames);
      while (processor.read(output) > 0);
    }
  };
}

export const BOUNDS = {
  noAllocation: {
    title: 'once warm, write, read, set, end and reset allocate no buffers',
    run(subject) {
      for (const format of FORMATS) {
        const processor = subject.create(format, subject.usualSettings[0]);
        const stream = streamer(subject, processor, Math.max(128, format.sampleRate / 750), 20);
        const rest = silence(processor.outputChannels, 1000);
        stream(200);
        const calls = buffersAllocatedBy(() => {
          stream(200);
          processor.end();
          while (processor.read(rest) > 0);
          processor.reset();
          stream(100);
        });
        assert.deepEqual([...new Set(calls)], [], `allocated at ${JSON.stringify(format)}: ${calls.slice(0, 5)}`);
      }
    },
  },
  flatMemory: {
    title: 'memory stays flat over a long stream with a change at every block',
    run(subject) {
      const stream = streamer(subject, subject.create(MONO, subject.usualSettings[0]), 64, 1);
      stream(3000);
      const gainedBytes = (): number => {
        const warmBytes = liveBytes();
        assert.equal(buffersAllocatedBy(() => stream(12_000)).length, 0, 'a buffer grew with the stream');
        return liveBytes() - warmBytes;
      };
      // On a busy machine, V8's compiled code arrives late. That happens once, and a leak goes on.
      const firstBytes = gainedBytes();
      assertBelow(firstBytes <= NOISE_BYTES ? firstBytes : gainedBytes(), NOISE_BYTES, 'bytes gained');
      // Keeps the processor alive until it has been weighed.
      stream(1);
    },
  },
  crowd: {
    title: `${MEMBERS} processors that take turns each give the samples of one alone`,
    run(subject) {
      const { usualSettings } = subject;
      // Where the output's rate is fixed, a low one at the input would only add work.
      const format = subject.ratio(usualSettings[0], CROWD_FORMAT) > 2 ? STEREO : CROWD_FORMAT;
      // Seven inputs, so that neighbours in memory differ and a mix-up shows.
      const parts = Array.from({ length: 7 }, (_, index) => {
        const create = () => subject.create(format, usualSettings[index % usualSettings.length]);
        const turnFrames = Math.ceil(create().latencyFrames / 2) + 250;
        const input = busyInput(2, 3 * turnFrames, 50_000 * index);
        return { create, turnFrames, input, alone: play(create(), input) };
      });
      const members = Array.from({ length: MEMBERS }, (_, index) => {
        const part = parts[index % parts.length];
        return { ...part, processor: part.create(), readFrames: 0 };
      });
      const block = parts[0].alone.map(() => new Float32Array(Math.max(...parts.map(({ alone }) => alone[0].length))));
      for (let turn = 0; turn <= 3; turn++) {
        for (const member of members) {
          const { processor, input, turnFrames, alone, readFrames } = member;
          if (turn < 3) processor.write(input, turnFrames, turn * turnFrames);
          else processor.end();
          member.readFrames += processor.read(block);
          assertSameSamples(
            block.map((samples) => samples.subarray(0, member.readFrames - readFrames)),
            alone.map((samples) => samples.subarray(readFrames, turn < 3 ? member.readFrames : undefined)),
          );
        }
      }
    },
  },
  noDispose: {
    title: 'processors that are dropped in mid-stream give their memory back',
    run(subject) {
      const input = busyInput(2, 1000, 0);
      // A pool may grow while it fills, but a leak grows in every round.
      let gainedBytes = Infinity;
      for (let round = 0; round < 5 && gainedBytes > NOISE_BYTES; round++) {
        const beforeBytes = liveBytes();
        for (let count = 0; count < CROWD / 2; count++) subject.create(STEREO, subject.usualSettings[0]).write(input);
        gainedBytes = liveBytes() - beforeBytes;
      }
      assertBelow(gainedBytes, NOISE_BYTES, 'bytes gained in each round');
    },
  },
} satisfies Record<string, Check>;
