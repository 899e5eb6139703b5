import { expect, test } from 'vitest';
import { CLI_PATH, sandbox } from '../../testing/cli.js';
import { midiChunk } from '../../testing/midi.js';
import { skipOnWindows } from '../../testing/programs.js';
import { buildWav, steppedTones } from '../../testing/wav.js';
import { MAX_MIDI_BYTES } from '../midi/events.js';
import { MAX_MAP_BYTES } from './maps.js';

const MOST_MEGABYTES = 300;
const TONE = buildWav({ sampleRate: 8000, channelData: steppedTones(1, 8000) });
const TELL_PEAK = "process.on('exit', () => console.log(process.resourceUsage().maxRSS / 1024));";

/** Runs a whole command on `file`, and returns what it said. */
function runModestly(words: string, file: Uint8Array | string): string {
  skipOnWindows('sh');
  // A process starts with the peak of the one that forked it, so a small shell stands between.
  const line = ['-c', `"$0" -r ./peak.cjs "$1" ${words}; exit`, process.execPath, CLI_PATH];
  const { stdout, stderr } = sandbox({ file, 'a.wav': TONE, 'peak.cjs': TELL_PEAK }).run('sh', line);
  expect(Number.parseFloat(stdout.toString())).toBeLessThan(MOST_MEGABYTES);
  return stderr;
}

function denseMap(lineAt: (index: number) => string): string {
  const lines = [];
  for (let bytes = 0; bytes < MAX_MAP_BYTES - 100; bytes += lines.at(-1).length) lines.push(lineAt(lines.length + 1));
  return lines.join('');
}

test('a time map near the size limit is followed in modest memory', () => {
  const map = denseMap((at) => `${at} ${at}\n`);
  expect(runModestly('stretch a.wav b.wav --time-map file', map)).toMatch(/past the end/);
});

test('so is the densest pitch map', () => {
  const map = denseMap((at) => `${at} ${at % 2}\n`);
  expect(runModestly('stretch a.wav b.wav --pitch-map file', map)).toMatch(/past the end/);
});

test('a map that is one enormous line is refused in modest memory', () => {
  expect(runModestly('stretch a.wav b.wav --pitch-map file', '100 '.repeat(MAX_MAP_BYTES / 4))).toMatch(/line 1/);
});

test('a MIDI file near the size limit is followed in modest memory', () => {
  const note = [1, 61, 64];
  const notes = Math.floor(MAX_MIDI_BYTES / note.length) - 10;
  const body = Buffer.concat([Uint8Array.of(0, 0x90, 60, 0), Buffer.alloc(notes * note.length, Uint8Array.from(note))]);
  const track = Buffer.concat([midiChunk('MTrk', []), body]);
  track.writeUInt32BE(body.length, 4);
  const file = Buffer.concat([midiChunk('MThd', [0, 0, 0, 1, 1, 0]), track]);
  expect(runModestly('tune a.wav b.wav --midi file', file)).toMatch(/past the end/);
});

test('the densest TextGrid is retimed in modest memory', () => {
  const count = 999_999;
  const intervals = Array.from({ length: count }, (_, at) => `${at}.25 ${at + 1}.25 "ə${at % 999}"\n`).join('');
  const grid = `"ooTextFile"\n"TextGrid" 0 1e6 <exists> 1 "IntervalTier" "phones" 0 1e6 ${count}\n${intervals}`;
  expect(runModestly('retime file out --tempo 1.7', grid)).toBe('');
});
