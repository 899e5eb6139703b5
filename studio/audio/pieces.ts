// Copying a long recording at once would stop the page, so workers and players get it piece by piece.
import type { AudioClip } from 'glissa';

/** About a millisecond of copying for each channel. */
const PIECE_FRAMES = 2 ** 18;

/** By a message, since a hidden tab's timers are slowed to one a second. */
function letPageRun(): Promise<unknown> {
  const { port1, port2 } = new MessageChannel();
  return new Promise((resolve) => {
    port1.onmessage = resolve;
    port2.postMessage(undefined);
  }).finally(() => port1.close());
}

/** A view of the clip's samples, and no copy. */
export function partOf({ sampleRate, channelData }: AudioClip, startFrame: number, endFrame: number): AudioClip {
  return { sampleRate, channelData: channelData.map((samples) => samples.subarray(startFrame, endFrame)) };
}

export async function forEachPiece(
  clip: AudioClip,
  take: (piece: AudioClip, startFrame: number) => void,
): Promise<void> {
  for (let start = 0; start < clip.channelData[0].length; start += PIECE_FRAMES) {
    take(partOf(clip, start, start + PIECE_FRAMES), start);
    await letPageRun();
  }
}
