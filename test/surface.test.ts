// The promises to users: the public names, and the formats of what they store. See docs/stability.md.
import { spawnSync } from 'node:child_process';
import { cpSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { Ledger, REPORT_NAME } from '../src/cli/batch/ledger.js';
import { decodeContour, decodeMelody } from '../src/formats/index.js';
import { TunePlugin } from '../src/plugin/index.js';
import { sandbox } from '../src/testing/cli.js';
import { sine } from '../src/testing/signals.js';
import { spectrumOf, strongestHz } from '../src/testing/spectrum.js';
import { buildWav, parseWav } from '../src/testing/wav.js';

const pathOf = (name) => fileURLToPath(new URL(name, import.meta.url));
const fixture = (name) => readFileSync(pathOf(`fixtures/${name}`));

test('the API reports, the list of flags and the reference describe the built package', () => {
  const { status, stderr } = spawnSync(process.execPath, [pathOf('../scripts/surface/main.mjs'), '--check'], {
    encoding: 'utf8',
  });
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
});

test.each(['csv', 'tsv', 'json', 'PitchTier'])('a stored pitch track in %s opens whole', async (extension) => {
  const { target } = await decodeContour(fixture(`pitch-track-1.${extension}`));
  expect(Array.from(target.seconds)).toEqual([0, 0.02, 0.04, 0.06, 0.08, 0.1, 0.12, 0.14, 0.16, 0.18]);
  expect(Array.from(target.hz, (hz) => Math.round(1000 * hz))).toEqual([
    220149, 219941, 220015, 219975, 220017, 220012, 219984, 220015, 219975, 219976,
  ]);
});

test('stored notes open', async () => {
  expect((await decodeMelody(fixture('pitch-track-1.mid'))).notes).toEqual([
    { startSeconds: 0, endSeconds: expect.closeTo(0.2, 1), midi: 57 },
  ]);
});

test('stored maps open', () => {
  const input = buildWav({ sampleRate: 8000, channelData: [sine({ sampleRate: 8000, seconds: 0.5, hz: 300 })] });
  const box = sandbox({ 'in.wav': input, 'time.csv': fixture('time-map.csv'), 'pitch.csv': fixture('pitch-map.csv') });
  box.glissa('stretch in.wav out.wav --time-map time.csv --pitch-map pitch.csv');
  const { frames, channelData } = parseWav(box.read('out.wav'));
  expect([frames, Math.round(strongestHz(spectrumOf(channelData[0], 8000)))]).toEqual([5200, 600]);
});

test('a stored plugin state opens whole', () => {
  const parameters = new TunePlugin().getParameterObject();
  parameters.setState(JSON.parse(fixture('plugin-state-1.json')));
  expect(['key', 'scale', 'retuneMs', 'midi'].map((id) => parameters.format(id))).toEqual([
    'A',
    'minor',
    '40 ms',
    'note',
  ]);
});

test('a stored batch report opens whole', async () => {
  const box = sandbox();
  cpSync(pathOf('fixtures/batch-report-1.jsonl'), box.path(REPORT_NAME));
  const ledger = await Ledger.open(box.path('.'));
  await ledger.close();
  expect([ledger.stampsOf('note.wav'), ledger.stampsOf('empty.wav')]).toEqual([
    expect.stringMatching(/^b65f3ee84efd25dc /),
    '',
  ]);
  expect(box.read(REPORT_NAME)).toEqual(fixture('batch-report-1.jsonl'));
});
