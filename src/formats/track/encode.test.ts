import { expect, test } from 'vitest';
import { trackPitch } from '../../analysis/pitch/track-pitch.js';
import { encodeAudio } from '../../pipeline/whole-file.js';
import { sandbox } from '../../testing/cli.js';
import { joined, sine } from '../../testing/signals.js';
import { encodeTrack } from './encode.js';

const sampleRate = 16_000;
// Its length is no whole number of hops.
const samples = joined([220, 330].map((hz) => sine({ hz, seconds: 0.3125, sampleRate })));
const CLIP = { sampleRate, channelData: [samples] };
const OPTIONS = { minHz: 70, maxHz: 900, hopMs: 7.3 };
const TRACK = trackPitch(CLIP, OPTIONS);
const textOf = async (track, options?) => Buffer.from(await encodeTrack(track, options)).toString();

test.each(['csv', 'tsv', 'json', 'PitchTier', 'mid'] as const)('%s is what the command writes', async (format) => {
  const box = sandbox({ 'in.wav': await encodeAudio(CLIP, { format: 'wav', bitDepth: 'float' }) });
  expect(box.glissa(`pitch in.wav out.${format} --min-hz 70 --max-hz 900 --hop-ms 7.3`).status).toBe(0);
  const written = new Uint8Array(box.read(`out.${format}`));

  expect(await encodeTrack(TRACK, { format })).toEqual(written);
  const told = { format, sampleRate, durationSeconds: 0.625, minHz: 70, maxHz: 900 };
  expect(await encodeTrack(structuredClone(TRACK), told)).toEqual(written);
});

test('a track is still its four arrays and no more, and CSV is the default', async () => {
  expect(Reflect.ownKeys({ ...TRACK })).toEqual(['seconds', 'hz', 'confidence', 'energy']);
  expect(await textOf(TRACK)).toMatch(/^time,frequency/);
});

test('a copy ends a hop past its last frame, and an empty track at once', async () => {
  expect(await textOf({ ...TRACK }, { format: 'pitchtier' })).toContain('xmax = 0.6278\n');
  const empty = trackPitch({ sampleRate, channelData: [new Float32Array(0)] });
  expect(JSON.parse(await textOf({ ...empty }, { format: 'json', sampleRate }))).toMatchObject({ durationSeconds: 0 });
});

test.each([
  [{ format: 'svg' }, { option: 'format', value: 'svg', message: expect.stringContaining('shows the audio') }],
  [{ format: 'json' }, { option: 'sampleRate', value: undefined, min: 1000, max: 768_000 }],
  [{ durationSeconds: -1 }, { option: 'durationSeconds', value: -1, min: 0 }],
  [{ hop: 5 }, { option: 'hop', value: 5 }],
])('the options %j are refused, with fields', async (options, fields) => {
  await expect(textOf({ ...TRACK }, options)).rejects.toMatchObject({ code: 'BAD_OPTION', ...fields });
});

test.each([
  ['its seconds is undefined', undefined],
  ['its energy is undefined', { ...TRACK, energy: undefined }],
  ['differ in length', { ...TRACK, hz: TRACK.hz.subarray(1) }],
  ['hz[0] is NaN', { ...TRACK, hz: TRACK.hz.map(() => Number.NaN) }],
  ['seconds[1] is not after', { ...TRACK, seconds: TRACK.seconds.slice().reverse() }],
])('what is no track is refused: %s', async (words, track) => {
  await expect(textOf(track)).rejects.toThrow(words);
});
