// Beats and bars over the onsets of each register, with the tempo from beat to beat under them, as SVG.
import type { BeatFeatures } from '../analysis/beats/features.js';
import type { Beats } from '../analysis/beats/find-beats.js';
import { REGISTER_TOPS_HZ } from '../analysis/beats/onset-strength.js';
import { quantile } from '../analysis/beats/series.js';
import { rightTick, timeAxis } from './axes.js';
import { COLORS, MAIN, STRIP, type TimeView, xOf } from './layout.js';
import { page, subheading } from './page.js';
import { element, line, pixels, text } from './svg.js';

export interface BeatPlot {
  readonly name: string;
  /** Where the features start, in the time of the beats. */
  readonly startSeconds: number;
  readonly features: BeatFeatures;
  readonly beats: Beats | undefined;
}

/** Over the onsets is a row of bar numbers. */
const ONSETS = { ...MAIN, y: 104, height: 376 };
const TEMPO = { ...MAIN, y: 496, height: STRIP.y + STRIP.height - 496 };
const FRAME = { fill: 'none', stroke: COLORS.rule };
const ONSET_COLOR = '#3f6ea3';
/** Lines that would stand closer than this hide the onsets, and numbers each other. */
const LINE_PIXELS = 7;
const NUMBER_PIXELS = 40;
/** The tempo's panel spans at least this share of it to each side, so that a steady one looks steady. */
const LEAST_TEMPO_SHARE = 0.05;

function leftLabel(label: string, y: number): string {
  return text(label, { x: MAIN.x - 8, y: y + 4, 'text-anchor': 'end' });
}

/** The strongest onset under each pixel. */
function columnsOf(onsets: Float32Array, hops: number): number[] {
  return Array.from({ length: MAIN.width }, (_, x) => {
    const [from, to] = [x, x + 1].map((edge) => Math.round((edge * hops) / MAIN.width));
    return onsets.subarray(from, Math.max(to, from + 1)).reduce((most, each) => Math.max(most, each), 0);
  });
}

function onsetLanes({ onsets, seconds, hopSeconds }: BeatFeatures): string[] {
  const height = ONSETS.height / onsets.length;
  return onsets.flatMap((row, register) => {
    const bottom = ONSETS.y + ONSETS.height - register * height;
    const columns = columnsOf(row, seconds / hopSeconds);
    const full = quantile(columns, 0.995) || 1;
    const steps = columns.map((value) => `V${pixels(bottom - 0.9 * height * Math.min(1, value / full))}h1`);
    const topHz = REGISTER_TOPS_HZ[register];
    return [
      element('path', { d: `M${MAIN.x} ${pixels(bottom)}${steps.join('')}V${pixels(bottom)}z`, fill: ONSET_COLOR }),
      leftLabel(topHz < 1000 ? `to ${topHz} Hz` : `to ${topHz / 1000} kHz`, bottom - height / 2),
    ];
  });
}

/** Where all do not fit, every second bar is drawn, or every fourth, and so on. */
function beatLines({ beatSeconds, downbeatSeconds, beatsPerBar, bpm }: Beats, view: TimeView): string[] {
  const beatPixels = (MAIN.width * 60) / bpm / view.durationSeconds;
  const barsIn = (leastPixels: number): number =>
    2 ** Math.max(0, Math.ceil(Math.log2(leastPixels / beatPixels / beatsPerBar)));
  const across = (seconds: number, top: number): [number, number, number, number] => [
    xOf(view, seconds),
    top,
    xOf(view, seconds),
    ONSETS.y + ONSETS.height,
  ];
  const beats = beatPixels < LINE_PIXELS ? [] : beatSeconds;
  return [
    ...beats.map((seconds) => line(...across(seconds, ONSETS.y), { stroke: COLORS.voiced })),
    ...downbeatSeconds.flatMap((seconds, bar) => {
      if (bar % barsIn(LINE_PIXELS) !== 0) return [];
      const hasNumber = bar % barsIn(NUMBER_PIXELS) === 0;
      const mark = line(...across(seconds, ONSETS.y - (hasNumber ? 16 : 0)), {
        stroke: COLORS.pitch,
        'stroke-width': 1.4,
      });
      return hasNumber
        ? [mark, text(`${bar + 1}`, { x: xOf(view, seconds) + 4, y: ONSETS.y - 6, fill: COLORS.ink })]
        : [mark];
    }),
  ];
}

function tempoCurve({ beatSeconds, bpm }: Beats, view: TimeView): string[] {
  const tempos = beatSeconds.slice(1).map((seconds, beat) => 60 / (seconds - beatSeconds[beat]));
  const reach = tempos.reduce((most, each) => Math.max(most, Math.abs(each - bpm)), LEAST_TEMPO_SHARE * bpm);
  const yOf = (value: number): number => TEMPO.y + TEMPO.height * (0.5 - (0.45 * (value - bpm)) / reach);
  const points = tempos.map(
    (value, beat) => `${pixels(xOf(view, (beatSeconds[beat] + beatSeconds[beat + 1]) / 2))},${pixels(yOf(value))}`,
  );
  return [
    line(MAIN.x, yOf(bpm), MAIN.x + MAIN.width, yOf(bpm), { stroke: COLORS.rule }),
    element('polyline', {
      id: 'tempo',
      points: points.join(' '),
      fill: 'none',
      stroke: COLORS.pitch,
      'stroke-width': 1.6,
      'stroke-linejoin': 'round',
    }),
    ...[bpm - reach, bpm, bpm + reach].map((value) => rightTick(value.toFixed(1), yOf(value))),
  ];
}

function summary(beats: Beats | undefined): string {
  if (!beats) return 'No steady beat found';
  const { bpm, beatSeconds, beatsPerBar, confidence } = beats;
  return `${bpm.toFixed(1)} BPM · ${beatSeconds.length} beats, ${beatsPerBar} to a bar · confidence ${confidence.toFixed(2)}`;
}

export function drawBeats({ name, startSeconds, features, beats }: BeatPlot): string {
  const view = { startSeconds, durationSeconds: Math.max(features.seconds, features.hopSeconds) };
  return page('Beats', name, [
    subheading(summary(beats)),
    leftLabel('Bar', ONSETS.y - 10),
    ...(beats ? [...beatLines(beats, view), ...tempoCurve(beats, view)] : []),
    ...onsetLanes(features),
    element('rect', { ...ONSETS, ...FRAME }),
    element('rect', { ...TEMPO, ...FRAME }),
    leftLabel('BPM', TEMPO.y + TEMPO.height / 2),
    ...timeAxis(view),
  ]);
}
