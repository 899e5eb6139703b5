import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { describe, test } from 'vitest';
import { decodeAudio, encodeAudio } from '../formats/index.js';
import { Resampler, Stretcher, stretch } from '../index.js';
import { sandbox } from '../testing/cli.js';
import { assertBelow, assertNear, assertSameSamples, gainDb } from '../testing/measures.js';
import { mix, scaled, sine } from '../testing/signals.js';
import { spectrumOf, strongestHz } from '../testing/spectrum.js';
import { processFile, readAudio, writeAudio } from './index.js';

const sampleRate = 48_000;
const tones = (seconds, rate = sampleRate) => ({
  sampleRate: rate,
  channelData: [440, 660].map((hz) => sine({ sampleRate: rate, seconds, hz })),
});
const clip = tones(0.30002);
const tags = { title: 'Für Élise 猫', artist: 'A = B', album: 'Été' };
const cover = { mimeType: 'image/png', bytes: Uint8Array.from({ length: 3001 }, (_, index) => index % 251) };
const refusal = (code, message) => (error) => {
  assert.match(error.message, message);
  return error.code === code;
};

describe.each(['wav', 'aiff', 'flac', 'mp3', 'ogg', 'opus'])('%s', (format) => {
  test('a clip comes back at its length, in time, with its tags and cover', async () => {
    const path = sandbox().path(`song.${format.toUpperCase()}`);
    await writeAudio(path, clip, { tags, cover });
    const back = await readAudio(pathToFileURL(path));
    assert.equal(back.sampleRate, sampleRate);
    assert.deepEqual(back.warnings, []);
    assert.deepEqual(back.tags, tags);
    assert.deepEqual(back.cover, cover);
    for (const [channel, samples] of clip.channelData.entries()) {
      assert.equal(back.channelData[channel].length, samples.length);
      // One frame late would leave −25 dB at 440 Hz, and −21 dB at 660 Hz.
      assertBelow(gainDb(mix(back.channelData[channel], scaled(samples, -1)), samples), -24, 'dB of difference');
    }
  });

  test('a rate that it lacks is converted, and the pitch and the duration stay', async () => {
    const back = await decodeAudio(await encodeAudio(tones(0.5, 20_000), { format }));
    assert.equal(back.channelData[0].length, Math.round(0.5 * back.sampleRate));
    assertNear(strongestHz(spectrumOf(back.channelData[0], back.sampleRate)), 440, 0.5, 'Hz');
  });

  test('a clip of no frames is a valid file', async () => {
    const back = await decodeAudio(await encodeAudio(tones(0), { format }));
    assert.deepEqual(
      back.channelData.map((samples) => samples.length),
      [0, 0],
    );
  });
});

test('what was read is written again bit for bit, at its own depth and with its own tags', async () => {
  const { path } = sandbox();
  for (const bitDepth of [16, 24]) {
    const first = await decodeAudio(await encodeAudio(clip, { bitDepth, tags }));
    let last = first;
    for (const name of ['a.flac', 'b.aiff', 'c.wav']) {
      await writeAudio(path(name), last);
      last = await readAudio(path(name));
    }
    assert.deepEqual([last.bitDepth, last.tags], [bitDepth, tags]);
    assertSameSamples(last.channelData, first.channelData);
  }
  assertSameSamples((await decodeAudio((await encodeAudio(clip)).buffer)).channelData, clip.channelData);
});

test('clipping is counted, and what is not a number is silence', async () => {
  const path = sandbox().path('loud.wav');
  const loud = { sampleRate, channelData: [Float32Array.of(0.5, 2, Number.NaN, -1.5)] };
  assert.deepEqual(await writeAudio(path, loud, { bitDepth: 16, dither: false, clipping: 'clip' }), {
    peak: 2,
    clippedSamples: 2,
  });
  assert.deepEqual([...(await readAudio(path)).channelData[0]], [0.5, 32_767 / 32_768, 0, -1]);
});

test.each([
  ['a.xyz', {}, /wav, aiff, flac.*not xyz/],
  ['a.wav', { bitrateKbps: 128 }, /bitrateKbps.*lossless/],
  ['a.mp3', { bitDepth: 24 }, /bitDepth.*mp3/],
  ['a.flac', { bitDepth: 'float' }, /bitDepth.*flac.*24/],
  ['a.wav', { bitdepth: 16 }, /no option bitdepth/],
  ['a.wav', { tags: { track: 3 } }, /tags.track must be a string/],
  ['a.wav', { cues: [{ frame: -1 }] }, /cues\[0\].frame/],
  ['a.wav', { cover: cover.bytes }, /cover must be/],
])('writing %s with %j is refused, and leaves what was there', async (name, options, message) => {
  const { path, list, read } = sandbox({ [name]: 'old' });
  await assert.rejects(writeAudio(path(name), clip, options), refusal('BAD_OPTION', message));
  assert.deepEqual([list(), read(name).toString()], [[name], 'old']);
});

describe('processFile', () => {
  test('it gives what the whole clip gives, and cues and loops move with the sound', async () => {
    const { path } = sandbox();
    const cues = [
      { frame: 2400, label: 'Verse' },
      { frame: 9600, endFrame: 12_000 },
    ];
    const loops = [{ startFrame: 4800, endFrame: 14_400, direction: 'forward', count: 0 }];
    await writeAudio(path('in.wav'), clip, { cues, tags });
    await writeAudio(path('looped.wav'), clip, { loops });
    const options = { tempo: 2, engine: 'fast', timeMap: [{ inputSeconds: 0.1, outputSeconds: 0.2 }] };
    const fractions = [];
    await processFile(path('in.wav'), path('out.wav'), (format) => new Stretcher({ ...format, ...options }), {
      onProgress: ({ fraction }) => fractions.push(fraction),
    });
    const back = await readAudio(path('out.wav'));
    assertSameSamples(back.channelData, stretch(clip, options).channelData);
    assert.deepEqual(JSON.parse(JSON.stringify(back.cues)), [
      { frame: 4800, label: 'Verse' },
      { frame: 12_000, endFrame: 13_200 },
    ]);
    // Apart, since a loop's seam is mended, which changes samples.
    await processFile(path('looped.wav'), path('out.wav'), (format) => new Stretcher({ ...format, ...options }));
    assert.deepEqual((await readAudio(path('out.wav'))).loops, [{ ...loops[0], startFrame: 9600, endFrame: 14_400 }]);
    assert.deepEqual([back.tags, fractions.at(-1)], [tags, 1]);
  });

  test("a sampler's root note moves with the pitch, as it does in the command", async () => {
    const { path, glissa } = sandbox({ 'in.wav': await encodeAudio(tones(0.05), { rootMidi: 57 }) });
    const options = { semitones: -2.5, rate: 2 };
    await processFile(path('in.wav'), path('a.wav'), (format) => new Stretcher({ ...format, ...options }));
    glissa('stretch in.wav b.wav --semitones -2.5 --rate 2');
    for (const name of ['a.wav', 'b.wav']) assert.equal((await readAudio(path(name))).rootMidi, 66.5);
  });

  test('an abort, a processor of another format and an output that is the input all leave nothing', async () => {
    const { path, list } = sandbox({ 'in.wav': await encodeAudio(tones(1)) });
    const copier = (rate) => new Resampler({ inputSampleRate: rate, outputSampleRate: rate, channels: 2 });
    const controller = new AbortController();
    const options = { signal: controller.signal, onProgress: () => controller.abort() };
    await assert.rejects(processFile(path('in.wav'), path('out.flac'), copier(sampleRate), options), {
      name: 'AbortError',
    });
    await assert.rejects(
      processFile(path('in.wav'), path('out.wav'), copier(44_100)),
      refusal('BAD_OPTION', /44100.*48000/),
    );
    await assert.rejects(
      processFile(path('in.wav'), path('in.wav'), copier(sampleRate)),
      refusal('BAD_OPTION', /same file/),
    );
    assert.deepEqual(list(), ['in.wav']);
  });
});

test('a file cut short gives what it holds with a warning, and a missing one is named', async () => {
  const { path } = sandbox();
  const bytes = await encodeAudio(tones(1), { format: 'flac' });
  writeFileSync(path('cut.mp3'), bytes.subarray(0, bytes.length / 2));
  const { format, channelData, warnings } = await readAudio(path('cut.mp3'));
  assert.equal(format, 'flac');
  assertNear(channelData[0].length / sampleRate, 0.5, 0.15, 'seconds');
  assert.match(warnings.join(), /cut short/);
  await assert.rejects(readAudio(path('none.wav')), refusal('IO', /none.wav: no such file/));
});
