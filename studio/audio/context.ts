/** A browser keeps it suspended until the user asks for sound. */
export const context = new AudioContext({ latencyHint: 'balanced' });

/** A file beside the page, since its policy refuses `blob:` scripts. */
export const workletUrl = new URL('worklet.js', import.meta.url).href;

/** The context's time of what reaches the ear now. */
export function heardTime(time = context.currentTime): number {
  return time - (context.outputLatency || 0);
}
