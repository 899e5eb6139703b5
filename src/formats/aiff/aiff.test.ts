import { expect, test } from 'vitest';
import { sandbox } from '../../testing/cli.js';
import { decode, encode, pipeOf } from '../../testing/codecs.js';
import { testWithProgram } from '../../testing/programs.js';
import { buildWav, chunk, FORMATS, parseWav, steppedTones, uint } from '../../testing/wav.js';
import { ForeignCodec } from '../audio.js';
import { MemorySink } from '../bytes.js';
import { tagText } from '../metadata/tags.js';
import { encoding } from './writer.js';

const hex = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex');
const part = (id, ...fields) => chunk(id, Buffer.concat(fields.map((field) => Buffer.from(field))), true);
const form = (kind, ...chunks) => part('FORM', kind, ...chunks);
/** Two frames of mono at 44100 Hz. */
const comm = (bits, compression = '') =>
  part('COMM', hex('0001 00000002'), uint(bits, 2, true), hex('400e ac44 000000000000'), compression);
const ssnd = (samples) => part('SSND', Buffer.alloc(8), hex(samples));
const SOUND = ssnd('4000 c000');
const HALVES = [Float32Array.of(0.5, -0.5)];

test.each([
  ['NONE', 8, '40 c0', 'pcm_s8'],
  ['NONE', 12, '4000 c000', 'pcm_s16be'],
  ['twos', 20, '400000 c00000', 'pcm_s24be'],
  ['sowt', 16, '0040 00c0', 'pcm_s16le'],
  ['raw ', 8, 'c0 40', 'pcm_u8'],
  ['in24', 16, '400000 c00000', 'pcm_s24be'],
  ['in32', 16, '40000000 c0000000', 'pcm_s32be'],
  ['FL32', 32, '3f000000 bf000000', 'pcm_f32be'],
  ['fl64', 64, '3fe0000000000000 bfe0000000000000', 'pcm_f64be'],
])('AIFC of the kind "%s" with %i bits is read', async (compression, bits, samples, codec) => {
  const decoded = await decode(form('AIFC', comm(bits, compression), ssnd(samples)));
  expect(decoded).toMatchObject({ info: { codec, sampleRate: 44_100 }, channelData: HALVES, warnings: [] });
});

const unsized = (size) => Buffer.concat([form('AIFF', comm(16)), Buffer.from('SSND'), hex(size), SOUND.subarray(8)]);
test.each([
  [
    'an offset and whole blocks',
    form('AIFF', comm(16), part('SSND', hex('00000003 00000008 777777 4000c000 00000000'))),
  ],
  ["FFmpeg's sizes for a pipe", unsized('00000000')],
  ["SoX's sizes for a pipe", unsized('7f000008')],
  ['a missing pad byte', form('AIFF', part('APPL', 'odd').subarray(0, -1), comm(16), SOUND)],
])('a file or pipe with %s gives the same audio as a clean one', async (_, bytes) => {
  for (const input of [bytes, pipeOf(bytes, 5)]) {
    expect(await decode(input)).toMatchObject({ info: { frames: 2 }, channelData: HALVES, warnings: [] });
  }
});

test('COMM may follow the audio in a file; a pipe of that kind, or another compression, is handed on', async () => {
  const late = form('AIFF', SOUND, comm(16));
  expect((await decode(late)).channelData).toEqual(HALVES);
  const refusal = (message) => ({ message: expect.stringMatching(message), cause: expect.any(ForeignCodec) });
  await expect(decode(pipeOf(late))).rejects.toMatchObject(refusal(/COMM chunk follows/));
  await expect(decode(form('AIFC', comm(16, 'ima4'), SOUND))).rejects.toMatchObject(refusal(/"ima4"/));
});

test('texts, markers and the sustain loop are read', async () => {
  const marks = part('MARK', hex('0003 0007 00000001 02'), 'Hi\0', hex('0008 00000000 0000 0009 00000002 0000'));
  const instrument = part('INST', hex('45 e7 007f017f 0000 0001 0008 0009 0000 0000 0000'));
  const texts = [part('NAME', 'Take\0'), part('AUTH', 'Zoë'), part('ANNO', 'one\0two')];
  const { info } = await decode(form('AIFF', comm(16), marks, SOUND, instrument, ...texts));
  expect([...info.tags].map(([name, value]) => `${name}=${tagText(value)}`)).toEqual([
    'title=Take',
    'artist=Zoë',
    'comment=one\ntwo',
  ]);
  expect(info.cues.map(({ frame, label }) => [frame, tagText(label)])).toEqual([[1, 'Hi']]);
  expect(info).toMatchObject({ loops: [{ startFrame: 0, endFrame: 2, direction: 'forward' }], rootMidi: 69.25 });
});

test('an output past 4 GB is refused: before any byte if its length is known, and otherwise when it gets there', async () => {
  const [sink, options] = [new MemorySink(), { gain: 1, dither: false }];
  const spec = { sampleRate: 48_000, channels: 2, sampleFormat: 's16', tags: new Map() };
  await expect(encoding.open(sink, { ...spec, frames: 2 ** 30 }, options)).rejects.toThrow(/4 GB.*WAV or FLAC/);
  expect(sink.bytes).toHaveLength(0);
  const writer = await encoding.open(sink, spec, options);
  await expect(writer.write(steppedTones(2, 1), 2 ** 30)).rejects.toThrow(/4 GB/);
});

const DECODERS = { ffmpeg: '-v error -i - -f f32le -', sox: '-V1 -t aiff - -t f32 -' };
for (const [program, words] of Object.entries(DECODERS)) {
  testWithProgram(program, `${program} reads every format that we write, with or without a stated length`, async () => {
    const { run } = sandbox();
    for (const [index, sampleFormat] of FORMATS.entries()) {
      const channelData = steppedTones([1, 2, 3][index % 3], 1001, 8);
      const expected = parseWav(buildWav({ format: 'f32', channelData })).chunks.data;
      const spec = {
        sampleRate: 8000,
        sampleFormat,
        channelMask: 7,
        tags: new Map([['title', Buffer.from('Odd')]]),
        cues: [{ frame: 3 }],
      };
      for (const isPipe of [false, true]) {
        const { status, stdout, stderr } = run(
          program,
          words.split(' '),
          await encode(encoding, channelData, spec, { isPipe }),
        );
        expect
          .soft({ sampleFormat, isPipe, status, stderr: `${stderr}`, same: stdout.equals(expected) })
          .toEqual({ sampleFormat, isPipe, status: 0, stderr: '', same: true });
      }
    }
  });
}
