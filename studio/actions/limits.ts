// What the studio opens. The page, its players and a worker each hold the whole recording.

const MAX_MINUTES = 20;
const MAX_MEGABYTES = 500;
/** Shorter, there is nothing to see or to loop. */
const MIN_SECONDS = 0.1;
/** A browser guesses the length of some files from their first bitrate, so its word counts only for this share. */
const ESTIMATE_SHARE = 0.75;
/** Some browsers read no header until the user presses play. */
const ESTIMATE_WAIT_MS = 1500;
const CUT_IT = 'Cut out the part that you need.';

export function checkSize(bytes: number): void {
  if (bytes === 0) throw new Error('It is empty.');
  if (bytes > MAX_MEGABYTES * 1e6) throw new Error(`It is over ${MAX_MEGABYTES} MB. ${CUT_IT}`);
}

export function checkLength(seconds: number): void {
  if (seconds < MIN_SECONDS) throw new Error(`It is shorter than ${MIN_SECONDS} seconds.`);
  if (seconds > 60 * MAX_MINUTES) throw new Error(`It is longer than ${MAX_MINUTES} minutes. ${CUT_IT}`);
}

/** Refuses hours of compressed audio by the header, before decoding them fills the memory. */
export async function checkStatedLength(file: Blob): Promise<void> {
  const address = URL.createObjectURL(file);
  const audio = Object.assign(new Audio(), { preload: 'metadata', src: address });
  await new Promise((resolve) => {
    audio.onloadedmetadata = audio.onerror = resolve;
    setTimeout(resolve, ESTIMATE_WAIT_MS);
  });
  const seconds = audio.duration;
  audio.removeAttribute('src');
  audio.load();
  URL.revokeObjectURL(address);
  if (Number.isFinite(seconds)) checkLength(Math.max(MIN_SECONDS, ESTIMATE_SHARE * seconds));
}
