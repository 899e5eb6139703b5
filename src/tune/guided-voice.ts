import { LIVE_SINC } from '../resample/sinc-design.js';
import type { StretchLatency } from '../stretch/options.js';
import { Stretcher } from '../stretch/stretcher.js';
import type { PitchGuide } from '../stretch/voice/guide.js';

/** The `voice` engine, with its pitch in the hands of `guide`. */
export function guidedVoice(
  sampleRate: number,
  channels: number,
  latency: StretchLatency,
  guide: PitchGuide,
): Stretcher {
  const stretcher = new Stretcher({ sampleRate, channels, engine: 'voice', latency }, guide);
  // The engine makes the whole shift, so it need not wait for a filter that it never uses.
  stretcher.renderer.setFilter(LIVE_SINC, true);
  return stretcher;
}
