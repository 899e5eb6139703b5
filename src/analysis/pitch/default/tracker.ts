// The default method: candidates from each frame's periodicity, a path through them, and an exact pitch on that path.
import { clamp } from '../../../core/samples.js';
import { Workspace } from '../../../dsp/workspace.js';
import { InputBuffer } from '../input-buffer.js';
import type { Method, MethodSettings } from '../method.js';
import { GlideSearch } from './glide-search.js';
import { HALVING_REACH_FRAMES } from './half-rate.js';
import { Periodicity } from './periodicity.js';
import { Refiner } from './refiner.js';
import { ViterbiPath } from './viterbi-path.js';
import { VOICED_PERIODICITY, VoicingThreshold } from './voicing.js';

/** The glide is read from the path within this time on each side. */
const GLIDE_SECONDS = 0.02;
/** A neighbour further off than this share of the pitch is a jump, not a glide. */
const MAX_GLIDE_SHARE = 0.35;
/** The exact pitch is measured over this many periods on each side, or this time if that is more. */
const EXACT_PERIODS = 2;
const EXACT_SECONDS = 0.027;
const FEW_PERIODS = 4;
/** A pitch that moves by less than this many octaves for each second is held, and gets the whole window. */
const HELD_OCTAVES_PER_SECOND = 0.2;

export class DefaultTracker implements Method {
  readonly input: Float32Array;
  private readonly workspace = new Workspace();
  private readonly settings: MethodSettings;
  private readonly periodicity: Periodicity;
  private readonly voicing: VoicingThreshold;
  private readonly glides: GlideSearch;
  private readonly path: ViterbiPath;
  private readonly refiner: Refiner;
  private readonly signal: InputBuffer;
  private readonly glideSteps: number;
  private readonly exactReachFrames: number;
  private newestStep = -1;
  private finalHz = 0;

  constructor(settings: MethodSettings) {
    const { workspace } = this;
    const { sampleRate, hopFrames, lookaheadSteps } = settings;
    this.settings = settings;
    this.periodicity = new Periodicity(workspace, settings);
    this.voicing = new VoicingThreshold(this.periodicity, settings);
    const { reachFrames } = this.periodicity;
    this.glideSteps = Math.max(1, Math.round((GLIDE_SECONDS * sampleRate) / hopFrames));
    this.path = new ViterbiPath(settings, lookaheadSteps + this.glideSteps + 1);
    this.glides = new GlideSearch(this.periodicity, this.path, settings);
    // The lowest pitches need more than the window, and get it as far as the look-ahead has already loaded it.
    const lowFrames = Math.ceil((EXACT_PERIODS * sampleRate) / settings.minHz) + 2;
    this.exactReachFrames = clamp(lowFrames, reachFrames, reachFrames + lookaheadSteps * hopFrames);
    this.refiner = new Refiner(workspace, this.exactReachFrames);
    this.input = new Float32Array(Math.max(hopFrames, reachFrames + 1));
    const keptFrames = HALVING_REACH_FRAMES + this.exactReachFrames + lookaheadSteps * hopFrames + reachFrames + 1;
    this.signal = new InputBuffer(workspace, 1, keptFrames, this.input.length);
    this.reset();
  }

  get neededFrames(): number {
    return this.newestStep < 0 ? this.periodicity.reachFrames + 1 : this.settings.hopFrames;
  }

  get finalStep(): number {
    return this.newestStep - this.settings.lookaheadSteps;
  }

  /** @realtime */
  advance(): void {
    const { signal, periodicity, voicing, neededFrames } = this;
    const { hopFrames } = this.settings;
    this.workspace.open();
    const step = ++this.newestStep;
    signal.writeStart(this.input, neededFrames);

    const centre = signal.address(step * hopFrames);
    periodicity.measure(centre);
    const threshold = voicing.threshold(centre);
    this.glides.search(step, centre, threshold);
    periodicity.findPeaks();
    this.path.extend(step, periodicity, threshold, voicing.noisiness, Math.max(0, this.finalStep));
    if (this.finalStep >= 0) this.finalHz = this.exactHz(this.finalStep);
  }

  hzAt(): number {
    return this.finalHz;
  }

  confidenceAt(step: number): number {
    // ½ where the frame alone would be a tie, 1 where it repeats perfectly, and 0 where it does not at all.
    const margin = this.path.marginAt(step);
    return clamp(0.5 + margin / (2 * (margin > 0 ? 1 - VOICED_PERIODICITY : VOICED_PERIODICITY)), 0, 1);
  }

  reset(): void {
    this.workspace.open();
    this.newestStep = -1;
    this.voicing.reset();
    this.periodicity.noise.reset();
    this.refiner.reset();
    this.signal.reset();
  }

  private exactHz(step: number): number {
    const roughHz = this.path.hzAt(step);
    if (roughHz === 0) return 0;
    const glide = this.glideAt(step, roughHz);
    const hz = this.refinedHz(step, roughHz, glide);
    // With few periods in the window the rough pitch can be a few percent off, which one round does not mend.
    const periods = (2 * this.periodicity.reachFrames * hz) / this.settings.sampleRate;
    return periods < FEW_PERIODS ? this.refinedHz(step, hz, glide) : hz;
  }

  private refinedHz(step: number, roughHz: number, glide: number): number {
    const { sampleRate, hopFrames } = this.settings;
    const isHeld = Math.abs(glide) * sampleRate < HELD_OCTAVES_PER_SECOND * Math.LN2;
    const seconds = isHeld ? this.periodicity.reachFrames / sampleRate : EXACT_SECONDS;
    const wantedFrames = Math.max(EXACT_PERIODS / roughHz, seconds) * sampleRate + 1;
    // A whole number of half periods puts each harmonic's neighbours on the zeros of the window.
    const halfPeriod = sampleRate / roughHz / 2;
    const reachFrames = halfPeriod * Math.floor(Math.min(wantedFrames, this.exactReachFrames - 1) / halfPeriod);
    const clarity = Math.max(0, 2 * this.confidenceAt(step) - 1);
    return (
      sampleRate * this.refiner.refine(this.signal, step * hopFrames, reachFrames, roughHz / sampleRate, glide, clarity)
    );
  }

  /** The pitch's change for each frame, as a share of itself, from the neighbours that continue it. */
  private glideAt(step: number, hz: number): number {
    const { path, glideSteps } = this;
    const beforeHz = step >= glideSteps ? path.hzAt(step - glideSteps) : 0;
    const afterHz = step + glideSteps <= this.newestStep ? path.hzAt(step + glideSteps) : 0;
    const hasBefore = Math.abs(beforeHz / hz - 1) < MAX_GLIDE_SHARE;
    const hasAfter = Math.abs(afterHz / hz - 1) < MAX_GLIDE_SHARE;
    const frames = (Number(hasBefore) + Number(hasAfter)) * glideSteps * this.settings.hopFrames;
    return frames === 0 ? 0 : ((hasAfter ? afterHz : hz) - (hasBefore ? beforeHz : hz)) / hz / frames;
  }
}
