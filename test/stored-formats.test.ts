// The promise that what users store keeps opening. See docs/stability.md.
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { decodeContour, decodeMelody, decodeNotes } from '../src/formats/index.js';
import { checkOwnership } from '../src/node/batch/ownership.js';
import { REPORT_NAME, ReportFile, sourcesIn } from '../src/node/batch/report-file.js';
import { readHead } from '../src/node/export/manifest.js';
import { isOwnOutput } from '../src/node/overwrite.js';
import { Host, PitchShiftPlugin, Plugin, type PluginInfo, TunePlugin } from '../src/plugin/index.js';
import { reportOf } from '../src/testing/batch.js';
import { sandbox } from '../src/testing/cli.js';
import { peak } from '../src/testing/measures.js';
import { sine } from '../src/testing/signals.js';
import { spectrumOf, strongestHz } from '../src/testing/spectrum.js';
import { buildWav, parseWav } from '../src/testing/wav.js';

const pathOf = (name: string): string => fileURLToPath(new URL(name, import.meta.url));
const fixture = (name: string): Buffer => readFileSync(pathOf(`fixtures/${name}`));
const TONE = buildWav({ sampleRate: 8000, channelData: [sine({ sampleRate: 8000, seconds: 0.5, hz: 300 })] });

test.each(['csv', 'tsv', 'json', 'PitchTier'])('a stored pitch track in %s opens whole', async (extension) => {
  const { target } = await decodeContour(fixture(`pitch-track-1.${extension}`));
  expect(Array.from(target.seconds)).toEqual([0, 0.02, 0.04, 0.06, 0.08, 0.1, 0.12, 0.14, 0.16, 0.18]);
  expect(Array.from(target.hz, (hz) => Math.round(1000 * hz))).toEqual([
    220149, 219941, 220015, 219975, 220017, 220012, 219984, 220015, 219975, 219976,
  ]);
});

test('a stored table of notes opens', async () => {
  expect((await decodeNotes(fixture('notes-1.csv'))).notes).toEqual([
    { startSeconds: 0.005, endSeconds: 0.395, midi: 57.31 },
    { startSeconds: 0.395, endSeconds: 0.785, midi: 60.69 },
    { startSeconds: 0.815, endSeconds: 1.19500023009, midi: 69.001 },
  ]);
});

test('stored notes open', async () => {
  expect((await decodeMelody(fixture('pitch-track-1.mid'))).notes).toEqual([
    { startSeconds: 0, endSeconds: expect.closeTo(0.2, 1), midi: 57 },
  ]);
});

test.each([
  ['seconds', 'csv'],
  ['frames', 'txt'],
])('stored maps in %s open', (_, extension) => {
  const box = sandbox({
    'in.wav': TONE,
    time: fixture(`time-map.${extension}`),
    pitch: fixture(`pitch-map.${extension}`),
  });
  box.glissa('stretch in.wav out.wav --time-map time --pitch-map pitch');
  const { frames, channelData } = parseWav(box.read('out.wav'));
  expect([frames, Math.round(strongestHz(spectrumOf(channelData[0], 8000)))]).toEqual([5200, 600]);
});

test('a saved time map opens, with its cut and its silence', () => {
  const box = sandbox({ 'in.wav': TONE, map: fixture('saved-time-map-1.csv') });
  expect(box.glissa('stretch in.wav out.wav --time-map map --no-dither').stderr).toBe('');
  const { frames, channelData } = parseWav(box.read('out.wav'));
  // From 0.3 s to 0.4 s the map stands still.
  expect([frames, peak(channelData[0].subarray(2700, 2900))]).toEqual([4800, 0]);
});

test('a description still has each field that was stored', () => {
  const box = sandbox({ 'in.wav': buildWav({ sampleRate: 8000, channelData: [new Float32Array(4800)] }) });
  const described = JSON.parse(String(box.glissa('info in.wav --json --bpm --key').stdout));
  expect(described).toMatchObject(JSON.parse(String(fixture('description-1.json'))));
});

// Otherwise a command that was run before an upgrade would refuse to run again.
test.each([
  ...readdirSync(pathOf('fixtures/marked-1')).map((name) => `marked-1/${name}`),
  ...['csv', 'json', 'txt'].map((extension) => `beats-1.${extension}`),
  ...['csv', 'tsv', 'json', 'PitchTier'].map((extension) => `pitch-track-1.${extension}`),
  'notes-1.csv',
  'saved-time-map-1.csv',
  'description-1.json',
  'plugin-state-1-vst3.json',
])("the stored output %s is known as glissa's own", async (name) => {
  expect(await isOwnOutput(pathOf(`fixtures/${name}`), /audio|film/.test(name) ? 'audio' : 'binary')).toBe(true);
});

// Each export holds the shim that reads its manifest. A later glissa reads only the head, to know what it may replace.
test.each([
  ['glissa-export-1\0"example.gain"\0', 'linux-x64'],
  ['glissa-export-2\0"example.gain"\0win-x64\0\0', 'win-x64'],
])('the manifest %j names its plugin and its system', (head, target) => {
  expect(readHead(head)).toEqual({ id: 'example.gain', target });
});

// A parameter that a state lacks takes its default, so only a value away from the default shows that it was read.
test.each([
  ['plugin-state-1.json', TunePlugin, { key: 'A', scale: 'minor', retuneMs: 40, midi: 'note' }],
  [
    'plugin-state-1-tune.json',
    TunePlugin,
    {
      key: 'F#',
      scale: 'melodic minor',
      retuneMs: 25,
      amount: 0.75,
      referenceHz: 415,
      shiftDegrees: -2,
      midi: 'scale',
    },
  ],
  [
    'plugin-state-1-pitch-shift.json',
    PitchShiftPlugin,
    { semitones: -4, preserveFormants: 'on', formantSemitones: -2 },
  ],
])('the stored state %s opens whole', (name, plugin, wanted) => {
  const parameters = new Host().load(plugin).getParameterObject();
  parameters.setState(JSON.parse(String(fixture(name))));
  for (const [id, value] of Object.entries(wanted))
    expect(typeof value === 'string' ? parameters.format(id) : parameters.get(id), id).toBe(value);
});

test("a stored state brings a plugin's own data back", () => {
  let loaded: unknown;
  class Sampler extends Plugin {
    getInfo(): PluginInfo {
      return { id: 'example.sampler', name: 'Sampler', inputs: 0, outputs: 1 };
    }
    override loadData(data: unknown): void {
      loaded = data;
    }
  }
  new Sampler().getParameterObject().setState(JSON.parse(String(fixture('plugin-state-1-data.json'))));
  expect(loaded).toEqual({ file: 'snare é.wav', points: [0, 0.25] });
});

test('a stored list of inputs opens whole', () => {
  const box = sandbox({
    list: fixture('batch-list.txt'),
    'first.wav': TONE,
    'second take.wav': TONE,
    'other.wav': TONE,
  });
  expect(box.glissa('batch resample --from list --out-dir out --sample-rate 4000 --jobs 1').status).toBe(0);
  expect(readdirSync(box.path('out')).sort()).toEqual(['first.wav', REPORT_NAME, 'second take.wav']);
});

test('a stored table of jobs opens whole', () => {
  const box = sandbox({ table: fixture('batch-jobs-1.csv'), 'first.wav': TONE, 'second, take.wav': TONE });
  expect(box.glissa('batch stretch --from table --out-dir out --jobs 1').status).toBe(0);
  expect(Object.fromEntries(reportOf(box).map(({ output, options }) => [output, options]))).toEqual({
    'first.wav': { tempo: 0.5 },
    'takes/high.wav': { semitones: 12, normalize: true },
    'second, take.flac': { durationSeconds: 0.25, sampleRate: 4000, format: 'flac' },
  });
});

test('a stored batch report opens whole', async () => {
  const box = sandbox();
  cpSync(pathOf('fixtures/batch-report-1.jsonl'), box.path(REPORT_NAME));
  const reportFile = await ReportFile.open(box.path('.'));
  await reportFile.close();
  expect([reportFile.stampsOf('note.wav'), reportFile.stampsOf('empty.wav')]).toEqual([
    expect.stringMatching(/^b65f3ee84efd25dc /),
    '',
  ]);
  expect([...(await sourcesIn(box.path('.')))]).toEqual([[box.path('note.wav'), '/corpus/note.wav']]);
  expect(box.read(REPORT_NAME)).toEqual(fixture('batch-report-1.jsonl'));
});

test('a stored batch report with options tells its own outputs, failed ones too, from edited files', async () => {
  const box = sandbox({ [REPORT_NAME]: fixture('batch-report-1-options.jsonl') });
  const reportFile = await ReportFile.open(box.path('.'));
  await reportFile.close();
  expect(box.read(REPORT_NAME)).toEqual(fixture('batch-report-1-options.jsonl'));
  const replace = (name: string, stamp: string) =>
    checkOwnership([{ path: box.path(name), stamp, kind: 'audio', options: {}, recorded: reportFile.stampsOf(name) }]);
  await replace('note.wav', '1672@1798873675678.451');
  await replace('spoilt.wav', '1672@1798873675710.451');
  await expect(replace('spoilt.wav', '1700@1798873675710.451')).rejects.toThrow(/has changed since/);
});
