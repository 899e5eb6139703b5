// The strength of the twelve pitch classes over time, in the bass and above it. Chords change on beats, and most of all
// at the start of a bar (Goto 2001).

import { Decimator } from '../../dsp/decimator.js';
import { nearestFftSize } from '../../dsp/fft.js';
import { beatsKernels } from '../../dsp/generated/beats.js';
import type { SlidingWindow } from '../../dsp/sliding-window.js';
import type { Workspace } from '../../dsp/workspace.js';
import { midiToHz } from '../pitch/note.js';
import { BandSpectrum } from './band-spectrum.js';
import { Series } from './series.js';

/** Twelve pitch classes of the bass, and then twelve of the rest. */
export const CHROMA_SIZE = 24;
/** From C2 up. */
const LOW_MIDI = 36;
const [BASS_OCTAVES, OCTAVES] = [2, 5];
/** The lowest rate that leaves room for the top note and a short filter. */
const LEAST_RATE = 5500;
const TAPS_PER_FACTOR = 8;
/** Parts semitones down to about G2. */
const WINDOW_SECONDS = 0.186;
const HOP_SECONDS = 0.05;

export class Chromagram {
  readonly hopSeconds: number;
  /** `CHROMA_SIZE` values for each hop. */
  readonly rows: Series = new Series();
  private readonly kernels = beatsKernels();
  private readonly workspace: Workspace;
  private readonly decimator: Decimator;
  private readonly spectrum: BandSpectrum;
  private readonly classesOffset: number;

  constructor(workspace: Workspace, sampleRate: number) {
    const factor = Math.max(1, Math.floor(sampleRate / LEAST_RATE));
    const rate = sampleRate / factor;
    const size = nearestFftSize(WINDOW_SECONDS * rate);
    const edges = Array.from({ length: 12 * OCTAVES + 1 }, (_, note) =>
      Math.min(size / 2, Math.ceil((midiToHz(LOW_MIDI + note - 0.5) * size) / rate)),
    );
    const hopFrames = Math.round(HOP_SECONDS * rate);
    this.workspace = workspace;
    this.hopSeconds = hopFrames / rate;
    this.spectrum = new BandSpectrum(workspace, size, hopFrames, edges);
    this.classesOffset = workspace.reserve(4 * CHROMA_SIZE * this.spectrum.maxHops);
    this.decimator = new Decimator(workspace, factor, TAPS_PER_FACTOR, size);
  }

  /** The first frame of the input that it still needs. */
  get neededFrame(): number {
    return this.decimator.neededFrame;
  }

  /** Takes what is new in `input`. The workspace must be open. */
  follow(input: SlidingWindow): void {
    const { decimator, spectrum } = this;
    decimator.follow(input, spectrum.neededFrame);
    const hops = spectrum.follow(decimator.output);
    const classes = this.workspace.base + this.classesOffset;
    this.kernels.foldOctaves(spectrum.rows, spectrum.strideBytes, hops, BASS_OCTAVES, OCTAVES, classes);
    this.rows.append(classes, hops * CHROMA_SIZE);
  }
}
