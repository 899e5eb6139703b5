import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseAst } from 'rolldown/parseAst';
import { expect, test } from 'vitest';
import { Irapt, RateConverter } from '../compat/index.js';
import { mixToChannels, pickChannel } from '../formats/channel-mix.js';
import { encodeAudio } from '../formats/index.js';
import { parseRawLayout } from '../formats/pcm/raw.js';
import {
  detectTempo,
  GlissaError,
  PitchCorrector,
  Resampler,
  resample,
  Stretcher,
  stretch,
  trackPitch,
  tune,
} from '../index.js';
import { PluginProcess } from '../node/plugins/plugin-process.js';
import { PitchShiftPlugin, PluginChain } from '../plugin/index.js';
import { badOption, fromErrorData, prefixed, toErrorData, worded } from './errors.js';

const MONO = { sampleRate: 8000, channels: 1 };
const CLIP = { sampleRate: 8000, channelData: [new Float32Array(8000)] };
const FAST_MAP = [{ inputSeconds: 1, outputSeconds: 0.1 }];
const FALLING_MAP = [...FAST_MAP, { inputSeconds: 2, outputSeconds: 0 }];
const PITCH_MAP = [{ inputSeconds: 0, semitones: 40 }];
const DOWN = { inputSampleRate: 768_000, outputSampleRate: 1500, channels: 1 };
const chain = (link) => new PluginChain({ ...MONO, plugins: [{ plugin: PitchShiftPlugin, ...link }] });
const marked = (error) => worded(error.phrase, (option) => `<${option}>`);

async function errorOf(run) {
  const error = await (async () => run())().then(
    () => undefined,
    (thrown) => thrown,
  );
  expect(error).toBeInstanceOf(GlissaError);
  return error;
}

async function errorInChild(setup) {
  const child = new PluginProcess('tune');
  const open = () => child.call('open', { nameOrPath: 'tune', settings: [], ...setup }, MONO);
  return errorOf(open).finally(() => child.close());
}

test.each([
  ['tempo', 60, [0.02, 50], (tempo) => stretch(CLIP, { tempo })],
  ['engine', 'best', [], (engine) => stretch(CLIP, { engine })],
  ['tempo', 30, [0.02, 25], (tempo) => new Stretcher({ ...MONO, rate: 2 }).set({ tempo })],
  ['rate', 6, [0.02, 5], (rate) => stretch(CLIP, { tempo: 10, rate })],
  ['rate', 6, [0.02, 5], (rate) => stretch(CLIP, { timeMap: FAST_MAP, rate })],
  ['durationSeconds', 99, [0.02, 50], (durationSeconds) => stretch(CLIP, { durationSeconds })],
  ['durationSeconds', 2, [], (durationSeconds) => stretch(CLIP, { durationSeconds, tempo: 2 })],
  ['semitones', 6, [-5, 5], (semitones) => stretch(CLIP, { semitones, maxSemitones: 5 })],
  ['semitones', 9, [-48, 8], (semitones) => stretch(CLIP, { semitones, pitchMap: PITCH_MAP })],
  [
    'formantSemitones',
    4,
    [-7, 3],
    (formantSemitones) => stretch(CLIP, { engine: 'voice', semitones: 2, maxSemitones: 5, formantSemitones }),
  ],
  ['preserveFormants', true, [], (preserveFormants) => stretch(CLIP, { engine: 'fast', preserveFormants })],
  ['timeMap', FALLING_MAP, [], (timeMap) => stretch(CLIP, { timeMap })],
  [
    'pitchMap[0].semitones',
    49,
    [-48, 48],
    (semitones) => stretch(CLIP, { pitchMap: [{ inputSeconds: 0, semitones }] }),
  ],
  ['sampleRate', 44.1, [1000, 768_000], (sampleRate) => resample(CLIP, { sampleRate })],
  ['rate', 2, [], (rate) => new Resampler({ ...DOWN, rate })],
  ['rate', 3, [0.02, 2], (rate) => new Resampler({ ...DOWN, variable: true, rate })],
  ['scale', 'H minor', [], (scale) => tune(CLIP, { scale })],
  ['rootHz', 200, [], (rootHz) => tune(CLIP, { scale: 'A minor', rootHz })],
  ['notes', [], [], (notes) => new PitchCorrector({ sampleRate: 8000, channels: 1, scale: 'A minor', notes })],
  ['target.hz', 5, [], (hz) => tune(CLIP, { target: { seconds: [], hz } })],
  ['maxHz', 4000, [20, 3200], (maxHz) => trackPitch(CLIP, { maxHz })],
  ['minHz', 600, [20, 500], (minHz) => trackPitch(CLIP, { minHz, maxHz: 500 })],
  ['minBpm', 300, [30, 200], (minBpm) => detectTempo(CLIP, { minBpm })],
  ['maxBpm', 50, [60, 400], (maxBpm) => detectTempo(CLIP, { maxBpm })],
  ['maxHz', 5000, [10, 4000], (maxHz) => new Irapt({ sampleRate: 8000, maxHz })],
  ['targetHz', 1, [2, 2 ** 21], (targetHz) => RateConverter.fromHzToHz([1], 2048, targetHz)],
  ['bitrateKbps', 128, [], (bitrateKbps) => encodeAudio(CLIP, { bitrateKbps })],
  ['bitrateKbps', 999, [6, 256], (bitrateKbps) => encodeAudio(CLIP, { format: 'opus', bitrateKbps })],
  ['bitrateKbps', 999, [8, 64], (bitrateKbps) => encodeAudio(CLIP, { format: 'mp3', bitrateKbps })],
  ['bitDepth', 24, [], (bitDepth) => encodeAudio(CLIP, { format: 'mp3', bitDepth })],
  ['bitDepth', 'float', [], (bitDepth) => encodeAudio(CLIP, { format: 'flac', bitDepth })],
  ['tags.title', 1, [], (title) => encodeAudio({ ...CLIP, tags: { title } })],
  ['channel', 3, [1, 2], (channel) => pickChannel({ channels: 2 }, channel)],
  ['channels', 3, [1, 2], (channels) => mixToChannels({ channels: 2 }, channels)],
  ['raw', 's16le', [], parseRawLayout],
  ['plugins', 'tune', [], (plugins) => new PluginChain({ ...MONO, plugins })],
  ['preserveFormants', 2, [0, 1], (preserveFormants) => chain({ parameters: { preserveFormants } })],
])(
  'a refusal of %s = %j has its fields, and names the option in its phrase',
  async (option, value, [min, max], run) => {
    const error = await errorOf(() => run(value));
    expect({ ...error }).toEqual({ name: 'GlissaError', code: 'BAD_OPTION', option, value, min, max });
    expect(marked(error)).toContain(`<${option}>`);
  },
);

test('a word that is also an option stays plain where it is English', async () => {
  const error = await errorOf(() => stretch(CLIP, { durationSeconds: 99 }));
  expect(marked(error)).toMatch(/^<durationSeconds> must .*\(the tempo can be/);
});

test('the fields and the phrase survive a prefix and a port', () => {
  const sent = prefixed('a.wav: ', badOption('tempo', Number.NaN, 'be a number.', { min: 1, max: 2 }));
  const error = fromErrorData(structuredClone(toErrorData(sent)));
  expect(error).toMatchObject({ code: 'BAD_OPTION', option: 'tempo', value: Number.NaN, min: 1, max: 2 });
  expect(marked(error)).toBe('a.wav: <tempo> must be a number.');
  expect(structuredClone(toErrorData(badOption('tempo', { run() {} }, 'be a number.'))).value).toBe('an object');
});

test("the fields and the phrase come back from a plugin's process", async () => {
  const fields = { option: 'shiftDegrees', value: '13', min: -12, max: 12 };
  expect(await errorInChild({ settings: [['shiftDegrees', '13']] })).toMatchObject(fields);
  expect(marked(await errorInChild({ id: 'other' }))).toMatch(/^An <id> chooses/);
});

test('no message outside the command line names a flag', () => {
  const root = fileURLToPath(new URL('..', import.meta.url));
  const paths = readdirSync(root, { recursive: true, encoding: 'utf8' }).filter(
    (path) => path.endsWith('.ts') && !/^(cli|testing)\b|\bgenerated\b|\.test\.ts$/.test(path),
  );
  expect(paths.length).toBeGreaterThan(100);
  const nodeFlags = /--(check|expose-gc|input-type|no-warnings|disable-wasm-trap-handler)\b/g;
  const found = [];
  for (const path of paths) {
    const source = readFileSync(join(root, path), 'utf8');
    if (!source.includes('--')) continue;
    // The replacer visits every node. Strings and the pieces of templates are under these two keys.
    JSON.stringify(parseAst(source, { lang: 'ts' }), (key, text) => {
      const isText = typeof text === 'string' && (key === 'value' || key === 'cooked');
      if (isText && /(?<![\w-])--[a-z]/.test(text.replace(nodeFlags, ''))) found.push(`${path}: ${text}`);
      return typeof text === 'bigint' ? undefined : text;
    });
  }
  expect(found).toEqual([]);
});
