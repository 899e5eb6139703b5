// Tells what is wrong with a file, in seconds.
import { timeText } from '../units.js';
import type { Decoded } from '../worker/decode.js';

/** Some browsers read no header until the user presses play. */
const HEADER_WAIT_MS = 3000;
/** Less may be an encoder's padding. */
const MIN_LOSS_SECONDS = 0.1;

/** The length that the browser finds in the file's header, or guesses. */
export async function statedSecondsOf(file: Blob): Promise<number | undefined> {
  const address = URL.createObjectURL(file);
  const audio = Object.assign(new Audio(), { preload: 'metadata', src: address });
  await new Promise((resolve) => {
    audio.onloadedmetadata = audio.onerror = resolve;
    setTimeout(resolve, HEADER_WAIT_MS);
  });
  const seconds = audio.duration;
  audio.removeAttribute('src');
  audio.load();
  URL.revokeObjectURL(address);
  return Number.isFinite(seconds) ? seconds : undefined;
}

async function lossText(file: Blob, text: string, { durationSeconds, sampleRate }: Decoded): Promise<string> {
  const promised = /promises (\d+) frames/.exec(text);
  const statedSeconds = promised ? Number(promised[1]) / sampleRate : await statedSecondsOf(file);
  const lackSeconds = Math.max(0, (statedSeconds ?? 0) - durationSeconds);
  const lostSeconds = lackSeconds + Number(/(\d+) frames were replaced/.exec(text)?.[1] ?? 0) / sampleRate;
  if (lostSeconds >= MIN_LOSS_SECONDS) return `About ${lostSeconds.toFixed(1)} seconds are missing.`;
  return `It plays for ${timeText(durationSeconds)}, and does not say how much is missing.`;
}

/** Empty for a sound file. */
export async function warningOf(file: Blob, decoded: Decoded): Promise<string> {
  const text = decoded.warnings.join(' ');
  const inSeconds = text.replace(
    /(\d+) frames|(?<=it holds )(\d+)/g,
    (_, frames, held) => `${((frames ?? held) / decoded.sampleRate).toFixed(2)} s`,
  );
  return /cut short|damaged/.test(text) ? `${inSeconds} ${await lossText(file, text, decoded)}` : inSeconds;
}
