// A scenario is one stream's life: a format, settings, and spans of input with changes between them.
import fc from 'fast-check';
import type { Processor } from '../../core/processor.js';
import { between, EFFORT, SEEDS } from '../properties.js';
import { busySignal } from '../signals.js';
import { type Cue, type Playing, play } from '../streams.js';
import type { Format, Settings, Subject } from './subject.js';

export const STEREO: Format = { sampleRate: 48_000, channels: 2 };
export const MONO: Format = { sampleRate: 48_000, channels: 1 };
/** Each channel count and both limits of the rate, for checks that are too slow for every pair. */
export const FORMATS: readonly Format[] = [
  { sampleRate: 1000, channels: 32 },
  { sampleRate: 8000, channels: 6 },
  { sampleRate: 22_050, channels: 3 },
  { sampleRate: 44_100, channels: 2 },
  { sampleRate: 768_000, channels: 1 },
];
/** 32 channels at 48 kHz. A processor's windows grow with this, so only `TEST_EFFORT` goes beyond it. */
const MAX_SAMPLES_PER_SECOND = 1_536_000 * Math.max(1, EFFORT) ** 2;
export const ANY_FORMAT: fc.Arbitrary<Format> = fc
  .noBias(
    fc.record({
      sampleRate: fc.constantFrom(8000, 1000, 11_025, 16_000, 44_100, 47_993, 48_000, 96_000, 192_000, 768_000),
      channels: fc.constantFrom(1, 1, 2, 2, 2, 3, 6, 32),
    }),
  )
  .filter(({ sampleRate, channels }) => sampleRate * channels <= MAX_SAMPLES_PER_SECOND);

/** The most samples, in or out, of a random span. It keeps the suite quick. */
const SPAN_SAMPLES = 60_000;
const BUSY = busySignal(2 ** 20, 1);

export interface Span {
  readonly frames: number;
  /** Made before the span's first frame. */
  readonly change?: Settings;
}

export interface Scenario {
  readonly format: Format;
  readonly settings: Settings;
  readonly spans: readonly Span[];
  readonly seed: number;
}

/** Views of one shared signal, which must not be written to. The channels differ, but have their attacks together. */
export function busyInput(channels: number, frames: number, seed: number): Float32Array[] {
  const start = seed % (BUSY.length - frames - 7 * channels);
  return Array.from({ length: channels }, (_, channel) => BUSY.subarray(start + 7 * channel).subarray(0, frames));
}

export function anyScenario(subject: Subject, maxChanges = 4): fc.Arbitrary<Scenario> {
  // Mostly a share of what the span can afford, but also none, a frame or a few.
  const length = fc.oneof({ weight: 3, arbitrary: between(0, 1) }, { weight: 1, arbitrary: fc.nat(3).map((n) => -n) });
  const later = subject.changes
    ? fc.array(fc.record({ length, change: subject.changes.any }), { maxLength: maxChanges })
    : fc.constant([]);
  return fc
    .record({ format: ANY_FORMAT, settings: subject.anySettings, length, later, seed: SEEDS })
    .map(({ format, settings, length, later, seed }) => {
      let current = settings;
      const spans = [{ length, change: undefined }, ...later].map(({ length, change }) => {
        current = { ...current, ...change };
        const affordable = SPAN_SAMPLES / format.channels / Math.max(1, subject.ratio(current, format));
        const frames = length <= 0 ? Math.abs(length) : length * Math.min(affordable, format.sampleRate + 4000);
        return change ? { frames: Math.round(frames), change } : { frames: Math.round(frames) };
      });
      return { format, settings, spans, seed };
    });
}

/** Goes `rounds` times through the subject's usual changes, one after each span. */
export function usualScenario(subject: Subject, format: Format, spanFrames: number, rounds = 1): Scenario {
  const changes = subject.changes?.usual ?? [undefined];
  const later = Array.from({ length: rounds }, () => changes.map((change) => ({ frames: spanFrames, change })));
  return { format, settings: subject.usualSettings[0], spans: [{ frames: spanFrames }, ...later.flat()], seed: 1 };
}

export function framesOf({ spans }: Scenario): number {
  return spans.reduce((sum, span) => sum + span.frames, 0);
}

export function inputOf(scenario: Scenario): Float32Array[] {
  return busyInput(scenario.format.channels, framesOf(scenario), scenario.seed);
}

export function lastSettings({ settings, spans }: Scenario): Settings {
  return Object.assign({}, settings, ...spans.map((span) => span.change));
}

/** Where `inputFrame` belongs in the output, unrounded. */
export function outputPosition(subject: Subject, { format, settings, spans }: Scenario, inputFrame: number): number {
  let current = settings;
  let position = 0;
  let leftFrames = inputFrame;
  for (const { frames, change } of spans) {
    current = { ...current, ...change };
    position += Math.min(frames, leftFrames) * subject.ratio(current, format);
    leftFrames -= Math.min(frames, leftFrames);
  }
  return position;
}

export interface Take extends Omit<Playing, 'cues'> {
  /** By default a new one. */
  readonly processor?: Processor;
  /** By default `inputOf` the scenario. */
  readonly input?: readonly Float32Array[];
}

export function playScenario(subject: Subject, scenario: Scenario, take: Take = {}): Float32Array[] {
  const { processor = subject.create(scenario.format, scenario.settings), input = inputOf(scenario) } = take;
  const cues: Cue[] = [];
  let frame = 0;
  for (const { frames, change } of scenario.spans) {
    if (change) cues.push({ frame, run: () => subject.changes?.set(processor, change) });
    frame += frames;
  }
  return play(processor, input, { ...take, cues });
}
