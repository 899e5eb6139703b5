import { IRAPT_DEFAULTS, IraptGeometry, type IraptSettings } from '../analysis/pitch/irapt/settings.js';
import { GlissaError, named, type Phrase, phrase } from '../core/errors.js';
import { checkKeys, checkRange, type OptionRange, SAMPLE_RATE } from '../core/options.js';

/**
 * The parameters of an `Irapt`. The crate approximates the correlation with the two below. Here it is summed exactly,
 * so they are only checked.
 */
export interface IraptParameters extends IraptSettings {
  /** From `sampleRate / minHz` to 2²⁴. The default is 16384. */
  readonly candidateGeneratorFftSize: number;
  /**
   * At most `floor(sampleRate / maxHz)`, and at most `candidateGeneratorFftSize − ceil(sampleRate / minHz)`. The
   * default is 12, so a `maxHz` above 500 needs a higher rate or a lower value. The error has the largest value allowed
   * in `cause.maxHalfInterpolationWindowFrames`.
   */
  readonly halfInterpolationWindowFrames: number;
}

export const DEFAULT_PARAMETERS: IraptParameters = /* @__PURE__ */ withCrateDefaults();

function withCrateDefaults(): IraptParameters {
  return Object.freeze({ ...IRAPT_DEFAULTS, candidateGeneratorFftSize: 16_384, halfInterpolationWindowFrames: 12 });
}

const RANGES: Record<keyof IraptParameters, Omit<OptionRange, 'name'>> = {
  sampleRate: SAMPLE_RATE,
  // The shortest is a frame at the lowest sample rate.
  harmonicsEstimationIntervalSeconds: { min: 0.001, max: 1, hint: '0.005 is usual' },
  harmonicsEstimationWindowSeconds: { min: 0.005, max: 1, hint: '0.05 is usual' },
  candidateSelectionWindowSeconds: { min: 0.001, max: 60, hint: '0.3 is usual' },
  minHz: { min: 10, max: 20_000, hint: '50 suits speech' },
  maxHz: { min: 10, max: 20_000, hint: '450 suits speech' },
  interpolationFactor: { min: 1, max: 64, hint: '2 is usual', whole: true },
  candidateTaper: { min: 0, max: 1, hint: '0.25 is usual' },
  candidateStepDecay: { min: 0, max: 1, hint: '0.95 is usual' },
  candidateMaxJump: { min: 0, max: 10_000, hint: '23 is usual', whole: true },
  candidateGeneratorFftSize: { min: 2, max: 2 ** 24, hint: '16384 is usual', whole: true },
  halfInterpolationWindowFrames: { min: 0, max: 2 ** 24, hint: '12 is usual', whole: true },
};

/** The defaults take 0.2 MB. */
const MAX_WINDOW_MB = 128;

/** `bounds` narrow the parameter's own range. */
function refuse(
  option: keyof IraptParameters,
  value: number,
  rule: Phrase,
  bounds: { min?: number; max?: number; cause?: object },
): never {
  const { min, max } = RANGES[option];
  throw new GlissaError('BAD_OPTION', phrase`${named(option)} must ${rule}`, { option, value, min, max, ...bounds });
}

function checkPitchRange({ sampleRate, minHz, maxHz }: IraptParameters): void {
  if (minHz >= maxHz) {
    refuse('minHz', minHz, phrase`be below ${named('maxHz')}, got ${minHz} and ${maxHz}.`, { max: maxHz });
  }
  const max = sampleRate / 2;
  if (maxHz <= max) return;
  refuse('maxHz', maxHz, phrase`be at most half of ${named('sampleRate')}, ${max}, got ${maxHz}.`, { max });
}

function checkInterpolation(parameters: IraptParameters, { shortestLag, longestLag }: IraptGeometry): void {
  const { candidateGeneratorFftSize: fftSize, halfInterpolationWindowFrames: frames } = parameters;
  const lagAt = (option: string): Phrase => phrase`${named('sampleRate')} / ${named(option)}`;
  if (fftSize < longestLag) {
    const rule = phrase`be at least ${lagAt('minHz')}, ${longestLag}, got ${fftSize}.`;
    refuse('candidateGeneratorFftSize', fftSize, rule, { min: longestLag });
  }
  const max = Math.min(shortestLag, fftSize - longestLag);
  if (frames <= max) return;
  const room = phrase`${named('candidateGeneratorFftSize')} − ${lagAt('minHz')}`;
  refuse(
    'halfInterpolationWindowFrames',
    frames,
    phrase`be at most ${max}, got ${frames} (it can exceed neither ${lagAt('maxHz')} nor ${room}).`,
    { max, cause: { maxHalfInterpolationWindowFrames: max } },
  );
}

function checkSelectionWindow(parameters: IraptParameters, geometry: IraptGeometry): void {
  const { candidateSelectionWindowSeconds: seconds, harmonicsEstimationIntervalSeconds: intervalSeconds } = parameters;
  if (geometry.windowSteps < 1) {
    const interval = named('harmonicsEstimationIntervalSeconds');
    const rule = phrase`hold at least one ${interval}, ${intervalSeconds}, got ${seconds}.`;
    // The count of steps is rounded.
    refuse('candidateSelectionWindowSeconds', seconds, rule, { min: intervalSeconds / 2 });
  }
  // Each step keeps its bands, a correlation and a jump for each candidate, and room for its samples twice over.
  const stepBytes = 4 * (geometry.fftSize + 2 * geometry.candidates + 2 * geometry.hopFrames);
  const megabytes = Math.ceil((geometry.windowSteps * stepBytes) / 2 ** 20);
  if (megabytes <= MAX_WINDOW_MB) return;
  const window = named('candidateSelectionWindowSeconds');
  const lower = phrase`${window}, ${named('sampleRate')} or ${named('interpolationFactor')}`;
  const fix = phrase`Lower ${lower}, or raise ${named('minHz')}.`;
  throw new GlissaError(
    'BAD_OPTION',
    phrase`These parameters need ${megabytes} MB, and the limit is ${MAX_WINDOW_MB}. ${fix}`,
  );
}

/** All parameters, with the defaults for those left out. */
export function checkParameters(given: Partial<IraptParameters>): IraptParameters {
  const names = Object.keys(RANGES) as (keyof IraptParameters)[];
  checkKeys(given, names, 'Irapt');
  const parameters = { ...DEFAULT_PARAMETERS };
  for (const name of names) {
    if (given[name] !== undefined) parameters[name] = checkRange(given[name], { ...RANGES[name], name });
  }
  checkPitchRange(parameters);
  const geometry = new IraptGeometry(parameters);
  checkInterpolation(parameters, geometry);
  checkSelectionWindow(parameters, geometry);
  return Object.freeze(parameters);
}
