// Streams for hours, and throws unless the length is exact, memory is flat and every sample is finite.
import type { Processor } from 'glissa';
import { liveBytes } from '../src/testing/memory.js';
import { busySignal, seededRandom, silence } from '../src/testing/signals.js';

/** Ratios are whole numbers of these parts, so the length can be summed in integers. A prime leaves no ratio round. */
export const PARTS = 1009;
/** Memory is weighed after each lap, and the first is the warm-up. */
const LAPS = 10;
/** Above what the compiler adds to the heap, and under what a leak of one small object for each change would. */
const FLAT_BYTES = 2 ** 19;
const LONGEST_WRITE_SECONDS = 1;
const INPUT_FRAMES = 2 ** 21;
const READ_FRAMES = 4096;

/** A processor, or anything that can be driven like one. */
export interface Stream extends Pick<Processor, 'write' | 'end' | 'inputSampleRate' | 'outputSampleRate'> {
  readonly outputChannels: number;
  read(output: readonly Float32Array[]): number;
}

/** A mono stream on trial. */
export interface Trial {
  readonly stream: Stream;
  /** Called before each write. Returns the output's duration from now on, in `PARTS` of the input's. */
  change?(random: () => number): number;
}

export interface Endured {
  readonly inputFrames: number;
  readonly outputFrames: number;
  readonly changes: number;
  /** The most that memory rose after the first lap. */
  readonly gainedBytes: number;
}

/** The nearest whole number, in integers: the product's own arithmetic has no part in it. */
function exactFrames(frameParts: number, { inputSampleRate, outputSampleRate }: Stream): number {
  const [above, below] = [BigInt(frameParts) * BigInt(outputSampleRate), BigInt(PARTS * inputSampleRate)];
  return Number((2n * above + below) / (2n * below));
}

/** Not finite if any sample is not. */
function energyOf(samples: Float32Array, frames: number): number {
  let energy = 0;
  for (let frame = 0; frame < frames; frame++) energy += samples[frame] * samples[frame];
  return energy;
}

export function endure({ stream, change }: Trial, seconds: number): Endured {
  const random = seededRandom(1);
  const input = [busySignal(INPUT_FRAMES, 1)];
  const block = silence(stream.outputChannels, READ_FRAMES);
  const lapFrames = (seconds * stream.inputSampleRate) / LAPS;
  let [inputFrames, outputFrames, frameParts, changes, lapEnergy] = [0, 0, 0, 0, 0];

  function readAll(): void {
    for (let frames = stream.read(block); frames > 0; frames = stream.read(block)) {
      for (const samples of block) lapEnergy += energyOf(samples, frames);
      if (!Number.isFinite(lapEnergy)) throw new Error(`a sample is not finite, soon after frame ${outputFrames}`);
      outputFrames += frames;
    }
  }

  function runLap(endFrame: number): void {
    lapEnergy = 0;
    while (inputFrames < endFrame) {
      const wishedFrames = Math.ceil(random() * LONGEST_WRITE_SECONDS * stream.inputSampleRate);
      const frames = Math.min(wishedFrames, endFrame - inputFrames);
      frameParts += frames * (change?.(random) ?? PARTS);
      if (change) changes++;
      stream.write(input, frames, inputFrames % (INPUT_FRAMES - frames));
      inputFrames += frames;
      readAll();
    }
    // Silence is finite too, and would hide a stream that has died.
    if (lapEnergy === 0) throw new Error(`the output is silent before frame ${outputFrames}`);
  }

  const weights = Array.from({ length: LAPS }, (_, lap) => {
    runLap((lap + 1) * lapFrames);
    return liveBytes();
  });
  stream.end();
  readAll();
  const dueFrames = exactFrames(frameParts, stream);
  if (outputFrames !== dueFrames) throw new Error(`${outputFrames} frames came out, not ${dueFrames}`);
  const gainedBytes = Math.max(...weights) - weights[0];
  if (gainedBytes > FLAT_BYTES) throw new Error(`memory grew by ${gainedBytes} bytes`);
  return { inputFrames, outputFrames, changes, gainedBytes };
}
