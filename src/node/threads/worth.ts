import type { AudioSpec } from '../../formats/audio.js';

/** A thread takes a tenth of a second to start. This is half a minute of stereo, which takes longer to code. */
const MIN_SAMPLES = 2_500_000;
/** About as much, in a lossy file that states no length. */
const MIN_INPUT_BYTES = 600_000;

/** Whether the audio is long enough to gain from a thread. `inputBytes` is the size of the file that it comes from. */
export function isWorthThreads({ frames, channels }: AudioSpec, inputBytes: number | bigint = 0): boolean {
  return frames === undefined ? inputBytes >= MIN_INPUT_BYTES : frames * channels >= MIN_SAMPLES;
}
