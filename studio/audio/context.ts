/** A browser keeps it suspended until the user asks for sound. */
export const context = new AudioContext({ latencyHint: 'balanced' });

/** A file beside the page, since its policy refuses `blob:` scripts. */
export const workletUrl = new URL('worklet.js', import.meta.url).href;

/** The same for the worker that decodes what a player streams. */
export const workerUrl = new URL('player-worker.js', import.meta.url).href;

/** All that sounds is connected to this, which leads through a limiter. */
export const speakers = new GainNode(context);

export async function connectSpeakers(): Promise<void> {
  await context.audioWorklet.addModule(new URL('limiter.js', import.meta.url));
  // Channels are mixed first, since a mix may be louder than each of them.
  const { channelCount } = context.destination;
  const options = { channelCount, channelCountMode: 'explicit' as const, outputChannelCount: [channelCount] };
  speakers.connect(new AudioWorkletNode(context, 'limiter', options)).connect(context.destination);
}

/**
 * Firefox on Linux asks the sound server for the latency while it holds the lock of the audio graph. If the server's
 * callback is waiting for that lock just then, the tab never answers again.
 */
const MAY_ASK_LATENCY = !/Linux.*Firefox/.test(navigator.userAgent);

/** The context's time of what reaches the ear now. */
export function heardTime(time = context.currentTime): number {
  return time - ((MAY_ASK_LATENCY && context.outputLatency) || 0);
}
