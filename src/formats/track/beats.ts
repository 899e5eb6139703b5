// Beats as text. People keep these files, so columns and fields may be added but never changed.
import type { Beats } from '../../analysis/beats/find-beats.js';

/** It rises only if a field changes its meaning or goes. */
const JSON_VERSION = 1;

interface CountedBeat {
  readonly seconds: number;
  /** From 1. The beats before the first downbeat are in bar 0. */
  readonly bar: number;
  readonly beat: number;
}

function rounded(value: number, digits: number): number {
  return Number(value.toFixed(digits));
}

function counted(beats: Beats | undefined): CountedBeat[] {
  if (!beats) return [];
  const { beatSeconds, downbeatSeconds, beatsPerBar } = beats;
  let bar = 0;
  let beat = Math.max(0, beatsPerBar - beatSeconds.indexOf(downbeatSeconds[0])) % beatsPerBar;
  return beatSeconds.map((seconds) => {
    [bar, beat] = seconds === downbeatSeconds[bar] ? [bar + 1, 1] : [bar, beat + 1];
    return { seconds, bar, beat };
  });
}

export function beatsCsv(beats: Beats | undefined): string[] {
  return [
    'seconds,bar,beat\n',
    ...counted(beats).map(({ seconds, bar, beat }) => `${rounded(seconds, 4)},${bar},${beat}\n`),
  ];
}

/** Audacity's labels: a start, an end and a text, between tabs. */
export function beatsLabels(beats: Beats | undefined): string[] {
  return counted(beats).map(
    ({ seconds, bar, beat }) => `${seconds.toFixed(4)}\t${seconds.toFixed(4)}\t${bar}:${beat}\n`,
  );
}

export function beatsJson(beats: Beats | undefined): string[] {
  const fields = {
    format: 'glissa-beats',
    version: JSON_VERSION,
    bpm: beats ? rounded(beats.bpm, 3) : null,
    confidence: rounded(beats?.confidence ?? 0, 2),
    beatsPerBar: beats?.beatsPerBar ?? null,
    beatSeconds: (beats?.beatSeconds ?? []).map((seconds) => rounded(seconds, 4)),
    downbeatSeconds: (beats?.downbeatSeconds ?? []).map((seconds) => rounded(seconds, 4)),
  };
  const lines = Object.entries(fields).map(([name, value]) => `  "${name}": ${JSON.stringify(value)}`);
  return [`{\n${lines.join(',\n')}\n}\n`];
}
