// A pitch track over its spectrogram, as SVG.

import { hzToMidi, midiToHz, nearestNote } from '../analysis/pitch/note.js';
import type { PitchTrack } from '../analysis/pitch/track.js';
import { type TrackSpec, type TrackWriter, wholeTrackWriter } from '../formats/track/writer.js';
import { hzAxis, noteAxis, rightTick, timeAxis } from './axes.js';
import { confidenceAreas, PENS, pitchContour, quantile } from './contour.js';
import { COLORS, MAIN, STRIP, type View } from './layout.js';
import { page, shortened, subheading } from './page.js';
import { Spectrogram } from './spectrogram.js';
import { spectrogramImage } from './spectrogram-image.js';
import { element, line, text } from './svg.js';

/** Room under the lowest pitch, and over the highest for its second harmonic, which shows that the octave is right. */
const BELOW_SEMITONES = 6.5;
const ABOVE_SEMITONES = 14.5;
/** Two tracks may differ by a few cents, so they get all the room but this. */
const COMPARED_SEMITONES = 2.5;
/** This share of the frames may fall outside at either end, so that a few outliers do not shrink the rest. */
const OUTLIER_SHARE = 0.005;

function viewOf(spec: TrackSpec, voicedHz: Float32Array, durationSeconds: number): View {
  const [lowHz, highHz] =
    voicedHz.length > 0
      ? [quantile(voicedHz, OUTLIER_SHARE), quantile(voicedHz, 1 - OUTLIER_SHARE)]
      : [spec.minHz, spec.maxHz];
  return {
    startSeconds: spec.startSeconds ?? 0,
    durationSeconds: Math.max(durationSeconds, spec.hopMs / 1000),
    lowMidi: Math.round(hzToMidi(lowHz)) - (spec.compared ? COMPARED_SEMITONES : BELOW_SEMITONES),
    highMidi: Math.round(hzToMidi(highHz)) + (spec.compared ? COMPARED_SEMITONES : ABOVE_SEMITONES),
  };
}

function summary({ minHz, maxHz }: TrackSpec, voicedHz: Float32Array, frames: number): string {
  if (voicedHz.length === 0) return `No pitch found from ${minHz} to ${maxHz} Hz`;
  const [low, median, high] = [0.05, 0.5, 0.95].map((share) => quantile(voicedHz, share));
  return [
    `Median ${median.toFixed(1)} Hz (${nearestNote(median).name})`,
    `middle 90% from ${nearestNote(low).name} to ${nearestNote(high).name}`,
    `voiced ${Math.round((100 * voicedHz.length) / frames)}% of the time`,
  ].join(' · ');
}

function legend(before: string, after: string): string[] {
  return [
    { name: before, pen: PENS.before, x: MAIN.x },
    { name: after, pen: PENS.after, x: MAIN.x + MAIN.width / 2 },
  ].flatMap(({ name, pen, x }) => [
    line(x, 62, x + 24, 62, { stroke: pen.color, 'stroke-width': 3 }),
    text(shortened(name), { x: x + 32, y: 66, 'font-size': 13 }),
  ]);
}

async function draw(spec: TrackSpec, track: PitchTrack, seconds: number, spectrogram: Spectrogram): Promise<string> {
  const voicedHz = track.hz.filter((hz) => hz > 0).sort();
  const { compared } = spec;
  const shownHz = compared
    ? Float32Array.from([...voicedHz, ...compared.track.hz.filter((hz) => hz > 0)]).sort()
    : voicedHz;
  const view = viewOf(spec, shownHz, seconds);
  const frame = { fill: 'none', stroke: COLORS.rule };
  const heading = compared ? legend(spec.name, compared.name) : [subheading(summary(spec, voicedHz, track.hz.length))];
  return page('Pitch', spec.name, [
    element('clipPath', { id: 'panel' }, [element('rect', MAIN)]),
    ...heading,
    await spectrogramImage(spectrogram, view),
    ...noteAxis(view),
    ...hzAxis(view),
    element('g', { 'clip-path': 'url(#panel)' }, pitchContour(track, compared?.track, view, spec.hopMs / 1000)),
    element('rect', { ...MAIN, ...frame }),
    ...confidenceAreas(track, view),
    element('rect', { ...STRIP, ...frame }),
    text('Confidence', { x: STRIP.x - 8, y: STRIP.y + STRIP.height / 2 + 4, 'text-anchor': 'end' }),
    rightTick('1', STRIP.y),
    rightTick('0', STRIP.y + STRIP.height),
    ...timeAxis(view),
  ]);
}

/** A writer that hands the finished plot to `save`. */
export function plotWriter(spec: TrackSpec, save: (svg: string) => Promise<void>): TrackWriter {
  const topHz = midiToHz(hzToMidi(spec.maxHz) + ABOVE_SEMITONES + 1);
  const spectrogram = new Spectrogram(spec.sampleRate, spec.channels, spec.minHz, topHz);
  return {
    writeAudio: (block, frames) => spectrogram.write(block, frames),
    ...wholeTrackWriter(async (track, durationSeconds) => {
      spectrogram.end();
      await save(await draw(spec, track, durationSeconds, spectrogram));
    }),
  };
}
