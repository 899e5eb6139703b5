import fc from 'fast-check';
import { expect, test } from 'vitest';
import { GlissaError } from '../../core/errors.js';
import { assertSameSamples } from '../../testing/measures.js';
import { buildWav, chunk, FORMATS, infoList, steppedTones, uint } from '../../testing/wav.js';
import { newBlock } from '../audio.js';
import { tagText } from '../metadata/tags.js';
import { openReader } from '../readers.js';

/** Reads `bytes` as a file, or with `pieceBytes` as a pipe that delivers that much at a time. */
async function readAll(bytes, pieceBytes?) {
  let delivered = 0;
  const reader = await openReader({
    sizeBytes: pieceBytes ? undefined : bytes.length,
    async read(target, position) {
      if (pieceBytes && position !== delivered) throw new Error('A pipe cannot seek.');
      const piece = bytes.subarray(position, position + Math.min(target.length, pieceBytes ?? Infinity));
      target.set(piece);
      delivered += piece.length;
      return piece.length;
    },
  });
  const framesAtStart = reader.info.frames;
  const block = newBlock(reader.info.channels);
  const pieces = block.map(() => []);
  for (let frames = await reader.read(block); frames > 0; frames = await reader.read(block)) {
    for (const [channel, samples] of block.entries()) pieces[channel].push([...samples.subarray(0, frames)]);
  }
  const channelData = pieces.map((each) => Float32Array.from(each.flat()));
  expect(pieceBytes ? reader.info.frames : framesAtStart).toBe(channelData[0].length);
  return { ...reader.info, warnings: reader.warnings, channelData };
}

const readBothWays = async (bytes) => [await readAll(bytes), await readAll(bytes, 333)];
const channelData = steppedTones(2, 1001);
const CLEAN = buildWav({ channelData });
const id3 = (bytes) => Buffer.concat([Buffer.from('ID3\x03\0\0\0\0\x01\0'), Buffer.alloc(bytes)]);

function rf64(dataBytes, riffBytes) {
  const ds64 = chunk('ds64', Buffer.concat([uint(riffBytes, 8), uint(dataBytes, 8), Buffer.alloc(12)]));
  const rest = buildWav({ channelData, statedSize: 0xffff_ffff }).subarray(12);
  return Buffer.concat([Buffer.from('RF64\xff\xff\xff\xffWAVE', 'latin1'), ds64, rest]);
}

function patched(at, value, width) {
  const bytes = Buffer.from(CLEAN);
  bytes.set(uint(value, width), at);
  return bytes;
}

const AS_SAVED = {
  'unknown and odd-sized chunks': buildWav({
    channelData,
    before: [chunk('bext', 'odd')],
    after: [chunk('cue ', 'x')],
  }),
  'a chunk larger than the reader holds': buildWav({ channelData, before: [chunk('JUNK', Buffer.alloc(300_001))] }),
  'a missing pad byte': buildWav({ channelData, before: [chunk('bext', 'odd').subarray(0, -1)] }),
  'sizes of 0': buildWav({ channelData, statedSize: 0 }),
  'sizes of 0xFFFFFFFF': buildWav({ channelData, statedSize: 0xffff_ffff }),
  "SoX's sizes for a pipe": buildWav({ channelData, statedSize: 0x7fff_f000 }),
  'a second header at the end': buildWav({ channelData, statedSize: 0, after: [CLEAN.subarray(0, 44)] }),
  'no sizes, and tags at the end': buildWav({ channelData, statedSize: 0, after: [infoList({ INAM: 'Take' })] }),
  'ID3 in front': Buffer.concat([id3(128), CLEAN]),
  'two ID3 tags with extra padding': Buffer.concat([id3(140), id3(128), CLEAN]),
  'ID3 behind': Buffer.concat([CLEAN, id3(5000)]),
  'big-endian samples': buildWav({ channelData, bigEndian: true }),
  'a wrong frame size': patched(32, 2, 2),
  'RF64 sizes': Buffer.concat([rf64(4004, 4086), chunk('note', 'hi')]),
  'RF64 sizes of 0': rf64(0, 0),
};

test.each(Object.keys(AS_SAVED))('a file or pipe with %s gives the same audio as a clean one', async (name) => {
  for (const audio of await readBothWays(AS_SAVED[name])) {
    expect(audio).toMatchObject({ sampleRate: 8000, channelData, warnings: [] });
  }
});

test('every sample format and channel count is read exactly, however a pipe cuts it', async () => {
  const shape = fc.record({
    format: fc.constantFrom(...FORMATS),
    channels: fc.constantFrom(1, 2, 3, 6, 32),
    frames: fc.integer({ min: 0, max: 1100 }),
    bigEndian: fc.boolean(),
    channelMask: fc.constantFrom(undefined, 0x3f),
    pieceBytes: fc.constantFrom(undefined, 61, 4097),
  });
  const property = fc.asyncProperty(shape, async ({ format, channels, frames, pieceBytes, ...header }) => {
    const tones = steppedTones(channels, frames, Math.min(24, Number(format.slice(1))), 0.99);
    const audio = await readAll(buildWav({ channelData: tones, format, ...header }), pieceBytes);
    expect(audio).toMatchObject({ sampleFormat: format, channelMask: header.channelMask });
    assertSameSamples(audio.channelData, tones);
  });
  await fc.assert(property, { seed: 1, numRuns: 80 });
});

test('a file reports how many of its bits are in use', async () => {
  const bytes = buildWav({ channelData, format: 's32', channelMask: 3 });
  bytes.writeUInt16LE(24, 38);
  expect(await readAll(bytes)).toMatchObject({ bitDepth: 24, codec: 'pcm_s32le', channelData });
});

test('a file whose format follows its audio is read', async () => {
  const bytes = Buffer.concat([CLEAN.subarray(0, 12), CLEAN.subarray(36), CLEAN.subarray(12, 36)]);
  expect((await readAll(bytes)).channelData).toEqual(channelData);
});

test('tags before and after the audio are found, in UTF-8 or Latin-1', async () => {
  const [before, after] = [[infoList({ INAM: 'Café' })], [infoList({ IART: Buffer.from('Zoë', 'latin1') })]];
  for (const { tags } of await readBothWays(
    buildWav({ channelData: steppedTones(1, 5), format: 'u8', before, after }),
  )) {
    expect([...tags].map(([name, value]) => `${name}=${tagText(value)}`)).toEqual(['title=Café', 'artist=Zoë']);
  }
});

test('the tags after an empty data chunk are not taken for audio', async () => {
  const bytes = buildWav({ channelData: [[]], after: [chunk('iXML', Buffer.alloc(2000, 'x'))] });
  for (const { frames } of await readBothWays(bytes)) expect(frames).toBe(0);
});

test('a file cut short in the middle of a frame gives what it holds, with a warning', async () => {
  for (const audio of await readBothWays(CLEAN.subarray(0, 44 + 4 * 600 + 3))) {
    expect(audio.channelData).toEqual(channelData.map((samples) => samples.slice(0, 600)));
    expect(audio.warnings).toEqual([expect.stringMatching(/cut short.* 1001 frames.* 600/)]);
  }
});

test('a header that claims a petabyte costs nothing', async () => {
  for (const audio of await readBothWays(rf64(1e15, 1e15))) expect(audio.channelData).toEqual(channelData);
});

test('audio past the stated end is not dropped in silence', async () => {
  const { warnings } = await readAll(Buffer.concat([buildWav({ channelData: [[0], [0]] }), CLEAN.subarray(44)]));
  expect(warnings).toEqual([expect.stringContaining('The last 4004 bytes')]);
});

test.each([
  ['UNSUPPORTED', /GSM.*FFmpeg/, patched(20, 0x31, 2)],
  ['UNSUPPORTED', /33 channels.* 32/, patched(22, 33, 2)],
  ['UNSUPPORTED', /999 Hz/, patched(24, 999, 4)],
  ['UNSUPPORTED', /48-bit integers/, patched(34, 48, 2)],
  ['BAD_FILE', /0 channels/, patched(22, 0, 2)],
  ['BAD_FILE', /empty/, Buffer.alloc(0)],
  ['BAD_FILE', /starts with "<html>"/, Buffer.from('<html>')],
  ['BAD_FILE', /cut short/, CLEAN.subarray(0, 30)],
  ['BAD_FILE', /no data chunk/, CLEAN.subarray(0, 36)],
])('what cannot be read is refused as %s: %s', async (code, message, bytes) => {
  await expect(readAll(bytes)).rejects.toMatchObject({ code, message: expect.stringMatching(message) });
});

test('a damaged file is either read or refused with a clear error', async () => {
  const files = [
    ...Object.values(AS_SAVED),
    buildWav({ channelData, channelMask: 3, before: [infoList({ INAM: 'a' })] }),
  ];
  const damage = fc.array(fc.tuple(fc.nat(100), fc.oneof(fc.constantFrom(0, 1, 255), fc.nat(255))), { maxLength: 6 });
  const length = fc.oneof(fc.nat(120), fc.constant(Infinity));
  const pieces = fc.constantFrom(undefined, 997);
  const property = fc.asyncProperty(
    fc.nat(files.length - 1),
    damage,
    length,
    pieces,
    async (file, edits, end, piece) => {
      const bytes = Buffer.from(files[file].subarray(0, end));
      for (const [at, value] of edits) bytes[at] = value;
      const outcome = await readAll(bytes, piece).catch((error) => error);
      if (outcome instanceof Error) expect(outcome).toBeInstanceOf(GlissaError);
      else expect(outcome.frames * outcome.channels).toBeLessThan(bytes.length);
    },
  );
  await fc.assert(property, { seed: 2, numRuns: 1000 });
});
