// A recording is held whole, by the page, its players and a worker, up to these limits. A longer one is streamed.

export const MAX_HELD_MINUTES = 20;
/** A gigabyte. */
const MAX_HELD_SAMPLES = 250e6;
/** For what only the browser reads, which it does at once. */
const MAX_MEGABYTES = 500;
/** Shorter, there is nothing to see or to loop. */
const MIN_SECONDS = 0.1;
/** A browser guesses the length of some files from their first bitrate, so its word counts only for this share. */
const ESTIMATE_SHARE = 0.75;

export function canHold(frames: number, { sampleRate, channels }: { sampleRate: number; channels: number }): boolean {
  return frames <= 60 * MAX_HELD_MINUTES * sampleRate && frames * channels <= MAX_HELD_SAMPLES;
}

export function checkLength(seconds: number): void {
  if (seconds < MIN_SECONDS) throw new Error(`It is shorter than ${MIN_SECONDS} seconds.`);
}

/** Refuses hours of audio that cannot be streamed, before decoding them fills the memory. */
export function checkReadAtOnce(bytes: number, statedSeconds = 0): void {
  if (bytes <= MAX_MEGABYTES * 1e6 && ESTIMATE_SHARE * statedSeconds <= 60 * MAX_HELD_MINUTES) return;
  throw new Error(
    `In this format it may have ${MAX_HELD_MINUTES} minutes and ${MAX_MEGABYTES} MB. Convert it to FLAC or MP3.`,
  );
}
