import { openCsv, openJson, openPitchTier, openTsv, writeText } from '../formats/track/text.js';
import type { OpenTrackWriter } from '../formats/track/writer.js';

export interface TrackFormat {
  /** Without the dot; their case does not matter. The first is also the format's name. */
  readonly extensions: readonly string[];
  /** Whether a terminal can show it. */
  readonly isText: boolean;
  load(): Promise<OpenTrackWriter>;
}

async function loadSvg(): Promise<OpenTrackWriter> {
  const { plotWriter } = await import('../plot/pitch-plot.js');
  return (sink, spec) => plotWriter(spec, (svg) => writeText(sink, [svg]));
}

async function loadPng(): Promise<OpenTrackWriter> {
  const [{ plotWriter }, { renderPng }] = await Promise.all([import('../plot/pitch-plot.js'), import('./png.js')]);
  return (sink, spec) => plotWriter(spec, async (svg) => sink.write(await renderPng(svg)));
}

/** The first is the default. */
export const TRACK_FORMATS: readonly TrackFormat[] = [
  { extensions: ['csv'], isText: true, load: async () => openCsv },
  { extensions: ['tsv'], isText: true, load: async () => openTsv },
  { extensions: ['json'], isText: true, load: async () => openJson },
  { extensions: ['PitchTier'], isText: true, load: async () => openPitchTier },
  { extensions: ['mid', 'midi'], isText: false, load: async () => (await import('../formats/track/midi.js')).openMidi },
  { extensions: ['svg'], isText: true, load: loadSvg },
  { extensions: ['png'], isText: false, load: loadPng },
];
