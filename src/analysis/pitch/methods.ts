import { DefaultTracker } from './default/tracker.js';
import { HALF_BAND_HZ, IRAPT_DEFAULTS, STEADY_HZ } from './irapt/settings.js';
import { IraptTracker } from './irapt/tracker.js';
import { type Method, type MethodSettings, RANGE_SLACK } from './method.js';
import type { TrackMethod, TrackOptions } from './options.js';

interface MethodKind {
  /** It steps at least this often, whatever the hop of the track. */
  readonly maxStepMs: number;
  /** Its rate is at least this, and at least `ratePerMaxHz` times the highest pitch. */
  readonly minRateHz: number;
  readonly ratePerMaxHz: number;
  create(settings: MethodSettings): Method;
}

const KINDS: Record<TrackMethod, MethodKind> = {
  default: { maxStepMs: 10, minRateHz: 8000, ratePerMaxHz: 4, create: (settings) => new DefaultTracker(settings) },
  irapt: { maxStepMs: 5, minRateHz: IRAPT_DEFAULTS.sampleRate, ratePerMaxHz: 4, create: createIrapt },
};

/** IRAPT has no voicing decision of its own. A step is unvoiced where it repeats less well than this. */
const IRAPT_VOICED_CONFIDENCE = 0.5;
/** The multiple that it picks for a tone above the range is no lower than this share of the highest pitch. */
const IRAPT_TOP_SHARE = 0.25;
/** A period above the range is the true one if it repeats this well, as a share of how well that multiple does. */
const ABOVE_RANGE_SHARE = 0.95;

class VoicedIrapt extends IraptTracker {
  override hzAt(step: number): number {
    const hz = super.hzAt(step);
    const isVoiced = this.confidenceAt(step) >= IRAPT_VOICED_CONFIDENCE && RANGE_SLACK * hz > this.settings.minHz;
    return isVoiced && !this.isAboveRange(step, hz) ? hz : 0;
  }

  /** A tone above the range repeats at all multiples of its period, and one near the top of the range gets picked. */
  private isAboveRange(step: number, hz: number): boolean {
    const { bands } = this;
    const { sampleRate, maxHz } = this.settings;
    if (hz < IRAPT_TOP_SHARE * maxHz) return false;
    const least = ABOVE_RANGE_SHARE * bands.periodicityAtLag(step, sampleRate / hz);
    for (let higherHz = hz * Math.max(2, Math.ceil(maxHz / hz)); higherHz < sampleRate / 2; higherHz += hz) {
      const lag = sampleRate / higherHz;
      // A low tone is still much like itself at a short lag, but it has not differed from itself on the way.
      if (bands.periodicityAtLag(step, lag) > least && bands.periodicityAtLag(step, lag / 2) < least) return true;
    }
    return false;
  }
}

function createIrapt({ sampleRate, hopFrames, minHz, maxHz, lookaheadSteps }: MethodSettings): Method {
  const stepSeconds = hopFrames / sampleRate;
  // Its limits are for each step, and in lags, so they scale with the step and the rate.
  const stepShare = stepSeconds / IRAPT_DEFAULTS.harmonicsEstimationIntervalSeconds;
  const settings = {
    ...IRAPT_DEFAULTS,
    sampleRate,
    minHz,
    maxHz,
    harmonicsEstimationIntervalSeconds: stepSeconds,
    candidateSelectionWindowSeconds: (lookaheadSteps + 1) * stepSeconds,
    candidateStepDecay: IRAPT_DEFAULTS.candidateStepDecay ** stepShare,
    candidateMaxJump: Math.ceil((IRAPT_DEFAULTS.candidateMaxJump * stepShare * sampleRate) / IRAPT_DEFAULTS.sampleRate),
  };
  // In a range for speech, a low voice glides too fast for narrow bands. Only notes that would be lost get them.
  return new VoicedIrapt(settings, minHz < IRAPT_DEFAULTS.minHz ? STEADY_HZ : 2 * HALF_BAND_HZ);
}

/** The method, at a rate at which its steps are whole frames, and the track's hop is whole steps. */
export function planMethod(options: Required<TrackOptions>): {
  method: Method;
  settings: MethodSettings;
  stepsPerFrame: number;
} {
  const { minHz, maxHz, hopMs, lookaheadMs } = options;
  const kind = KINDS[options.method];
  const stepsPerFrame = Math.ceil(hopMs / kind.maxStepMs);
  const stepMs = hopMs / stepsPerFrame;
  const hopFrames = Math.ceil((stepMs * Math.max(kind.minRateHz, kind.ratePerMaxHz * maxHz)) / 1000);
  const sampleRate = (1000 * hopFrames) / stepMs;
  const lookaheadSteps = Math.floor(lookaheadMs / stepMs);
  const settings = { sampleRate, hopFrames, minHz, maxHz, lookaheadSteps };
  return { method: kind.create(settings), settings, stepsPerFrame };
}
