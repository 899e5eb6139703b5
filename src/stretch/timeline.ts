// Audio is stretched first and resampled after, so a moment has three positions, each in frames:
//
//   input ── engine ──▶ stretched ── resampler ──▶ output
//
// The timeline ties them together. It is a list of segments, and within each all three move at steady rates.
import { nearRatio } from '../resample/near-ratio.js';

// A segment is six numbers: where it starts on each axis, its input and stretched frames per output frame,
// and the factor by which the engine moves the formants against the pitch.
const INPUT = 0;
const STRETCHED = 1;
const OUTPUT = 2;
const SPEED = 3;
const PITCH = 4;
const FORMANT_FACTOR = 5;
const FIELDS = 6;
/** A change at every block of a live stream, for as long as the look-ahead lasts, fits without growing. */
const INITIAL_SEGMENTS = 128;

/** What an engine may ask of the timeline. It never asks about the time before its present hop. */
export interface EngineTimeMap {
  inputAt(stretchedFrame: number): number;
  /** Infinity if the input stands still before it gets there. */
  stretchedAt(inputFrame: number): number;
  /** How far the spectral envelope must move against the pitch, as a factor on its frequencies. */
  formantFactorAt(stretchedFrame: number): number;
}

/** A ratio of whole numbers is the cheapest to resample by. The engine makes up the difference, if it runs at all. */
function playedPitch(speed: number, pitch: number): number {
  return pitch === speed ? pitch : nearRatio(pitch);
}

export class Timeline implements EngineTimeMap {
  /** The stretched position from which a plain copy of the input will not do; Infinity until then. */
  firstStretchFrame = Infinity;
  /** The output position from which the pitch is no longer just 1; Infinity until then. */
  firstShiftFrame = Infinity;
  private segments = new Float64Array(INITIAL_SEGMENTS * FIELDS);
  /** Segments are named by their index into `segments`, which holds until the next change. */
  private first = 0;
  private last = 0;

  /** Forgets all, and starts at `inputFrame`. Stretched and output time start at 0. */
  restart(inputFrame: number, speed: number, pitch: number): void {
    this.first = 0;
    this.last = 0;
    this.segments.fill(0, 0, FIELDS);
    this.segments[INPUT] = inputFrame;
    this.firstStretchFrame = Infinity;
    this.firstShiftFrame = Infinity;
    this.setRates(speed, playedPitch(speed, pitch), 1);
  }

  /**
   * New rates from `inputFrame` on, in place of any later changes.
   * @realtime
   */
  change(inputFrame: number, speed: number, exactPitch: number, formantFactor: number): void {
    const pitch = playedPitch(speed, exactPitch);
    if (!this.dropFrom(this.find(INPUT, inputFrame), speed, pitch, formantFactor)) return;
    if (inputFrame > this.segments[this.last + INPUT]) {
      this.addSegment(inputFrame, this.stretchedAt(inputFrame), this.outputAt(inputFrame));
    }
    this.setRates(speed, pitch, formantFactor);
  }

  /**
   * The same from `outputFrame` on, which also has a meaning while the input stands still.
   * @realtime
   */
  changeAtOutput(outputFrame: number, speed: number, exactPitch: number, formantFactor: number): void {
    const pitch = playedPitch(speed, exactPitch);
    if (!this.dropFrom(this.segmentAt(outputFrame), speed, pitch, formantFactor)) return;
    if (outputFrame > this.segments[this.last + OUTPUT]) {
      this.addSegment(this.inputAtOutput(outputFrame), this.stretchedAtOutput(outputFrame), outputFrame);
    }
    this.setRates(speed, pitch, formantFactor);
  }

  /** Drops the segments that end before `outputFrame`. */
  release(outputFrame: number): void {
    this.first = this.segmentAt(outputFrame);
  }

  inputAt(stretchedFrame: number): number {
    const { segments } = this;
    const at = this.find(STRETCHED, stretchedFrame);
    const ratio = segments[at + SPEED] / segments[at + PITCH];
    return segments[at + INPUT] + (stretchedFrame - segments[at + STRETCHED]) * ratio;
  }

  stretchedAt(inputFrame: number): number {
    const at = this.find(INPUT, inputFrame);
    return this.segments[at + STRETCHED] + this.outputSince(at, inputFrame) * this.segments[at + PITCH];
  }

  formantFactorAt(stretchedFrame: number): number {
    return this.segments[this.find(STRETCHED, stretchedFrame) + FORMANT_FACTOR];
  }

  outputAt(inputFrame: number): number {
    const at = this.find(INPUT, inputFrame);
    return this.segments[at + OUTPUT] + this.outputSince(at, inputFrame);
  }

  inputAtOutput(outputFrame: number): number {
    const at = this.segmentAt(outputFrame);
    return this.segments[at + INPUT] + (outputFrame - this.segments[at + OUTPUT]) * this.segments[at + SPEED];
  }

  stretchedAtOutput(outputFrame: number): number {
    const at = this.segmentAt(outputFrame);
    return this.segments[at + STRETCHED] + (outputFrame - this.segments[at + OUTPUT]) * this.segments[at + PITCH];
  }

  segmentAt(outputFrame: number): number {
    return this.find(OUTPUT, outputFrame);
  }

  pitchOf(segment: number): number {
    return this.segments[segment + PITCH];
  }

  stretchedStartOf(segment: number): number {
    return this.segments[segment + STRETCHED];
  }

  outputStartOf(segment: number): number {
    return this.segments[segment + OUTPUT];
  }

  /** The first whole output frame after the segment. The last segment has no end. */
  outputEndOf(segment: number): number {
    return segment === this.last ? Infinity : Math.ceil(this.segments[segment + FIELDS + OUTPUT]);
  }

  private outputSince(segment: number, inputFrame: number): number {
    const inputFrames = inputFrame - this.segments[segment + INPUT];
    return inputFrames === 0 ? 0 : inputFrames / this.segments[segment + SPEED];
  }

  /** The last segment that starts at or before `position` on `axis`, or else the first. */
  private find(axis: number, position: number): number {
    let low = this.first;
    let high = this.last;
    while (low < high) {
      const middle = high - FIELDS * Math.floor((high - low) / (2 * FIELDS));
      if (this.segments[middle + axis] <= position) low = middle;
      else high = middle - FIELDS;
    }
    return low;
  }

  /** Makes `segment` the last. Returns whether its rates differ from these. */
  private dropFrom(segment: number, speed: number, pitch: number, formantFactor: number): boolean {
    const { segments } = this;
    this.last = segment;
    if (this.firstStretchFrame > segments[segment + STRETCHED]) this.firstStretchFrame = Infinity;
    if (this.firstShiftFrame > segments[segment + OUTPUT]) this.firstShiftFrame = Infinity;
    const isSame = speed === segments[segment + SPEED] && pitch === segments[segment + PITCH];
    return !isSame || formantFactor !== segments[segment + FORMANT_FACTOR];
  }

  private setRates(speed: number, pitch: number, formantFactor: number): void {
    const { segments, last } = this;
    segments[last + SPEED] = speed;
    segments[last + PITCH] = pitch;
    segments[last + FORMANT_FACTOR] = formantFactor;
    // A change that replaces another at the same frame also takes back what that one began.
    if (this.firstStretchFrame >= segments[last + STRETCHED]) {
      this.firstStretchFrame = speed === pitch && formantFactor === 1 ? Infinity : segments[last + STRETCHED];
    }
    if (this.firstShiftFrame >= segments[last + OUTPUT]) {
      this.firstShiftFrame = pitch === 1 ? Infinity : segments[last + OUTPUT];
    }
  }

  private addSegment(inputFrame: number, stretchedFrame: number, outputFrame: number): void {
    if (this.last + FIELDS === this.segments.length) {
      this.segments.copyWithin(0, this.first);
      this.last -= this.first;
      this.first = 0;
      if (2 * this.last > this.segments.length) {
        const grown = new Float64Array(2 * this.segments.length);
        grown.set(this.segments);
        this.segments = grown;
      }
    }
    this.last += FIELDS;
    this.segments[this.last + INPUT] = inputFrame;
    this.segments[this.last + STRETCHED] = stretchedFrame;
    this.segments[this.last + OUTPUT] = outputFrame;
  }
}
