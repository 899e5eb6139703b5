import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { mayUse } from '../testing/programs.js';
import { buildWav, chunk } from '../testing/wav.js';
import { resampleFile, stretchFile } from './file-jobs.js';
import { readAudio, writeAudio } from './files.js';
import { writtenByGlissa } from './own-mark.js';

const folder = mkdtempSync(join(tmpdir(), 'glissa-tags-'));
const at = (name) => join(folder, name);
afterAll(() => rmSync(folder, { recursive: true }));
const hasTools = mayUse(['ffmpeg', 'ffprobe', 'flac', 'metaflac']);
const run = (program, ...words) =>
  execFileSync(program, words, {
    cwd: folder,
    encoding: 'utf8',
    stdio: 'pipe',
    env: { ...process.env, LC_ALL: 'C.UTF-8' },
  });
const ffmpeg = (...words) => run('ffmpeg', '-v', 'error', '-y', ...words);
const comments = (name) => run('metaflac', '--export-tags-to=-', name).trim().split('\n').sort();
const metadataWords = (tags) => Object.entries(tags).flatMap(([key, value]) => ['-metadata', `${key}=${value}`]);
const clip = { sampleRate: 44_100, channelData: [Float32Array.from({ length: 8820 }, (_, i) => Math.sin(i / 9) / 2)] };

function probed(name) {
  const { format, streams } = JSON.parse(
    run('ffprobe', '-v', 'error', '-show_format', '-show_streams', '-of', 'json', name),
  );
  const tags = Object.entries({ ...streams[0].tags, ...format.tags }).map(([key, value]) => [key.toLowerCase(), value]);
  return { ...Object.fromEntries(tags), codec: streams[0].codec_name, coverWidth: streams[1]?.width };
}

describe.skipIf(!hasTools)('tags', () => {
  const KEPT = [
    ...['TITLE=Étude 東', 'ARTIST=Ann', 'ARTIST=Bo', 'ALBUMARTIST=Both', 'COMPOSER=Cy', 'DATE=2020-05', 'LYRICS=la la'],
    ...[
      'ISRC=USRC17607839',
      'MUSICBRAINZ_ALBUMID=a-1',
      'MUSICBRAINZ_TRACKID=t-1',
      'MY KEY=mine',
      'COMPILATION=1',
      'LABEL=Lo',
    ],
  ];
  const COUNTS = ['TRACKNUMBER=3', 'TRACKTOTAL=12', 'DISCNUMBER=1', 'DISCTOTAL=2'];
  beforeAll(() => {
    ffmpeg('-f', 'lavfi', '-i', 'color=s=16x16', '-frames:v', '1', 'cover.png');
    ffmpeg('-f', 'lavfi', '-i', 'sine=d=0.2', 'bare.wav');
    const tags = [...KEPT, ...COUNTS, 'BPM=120', 'INITIALKEY=Am', 'REPLAYGAIN_TRACK_GAIN=-3 dB', 'iTunNORM=0'];
    const words = ['--no-utf8-convert', '--picture=cover.png', ...tags.map((tag) => `--tag=${tag}`)];
    run('flac', 'bare.wav', ...words, '-o', 'in.flac');
    run('flac', '--ogg', 'bare.wav', ...words, '-o', 'in.oga');
  });

  test.each(['wav', 'aiff', 'flac', 'mp3', 'ogg', 'opus', 'm4a'])(
    'all go through %s, with the new tempo and key',
    async (format) => {
      const name = `out.${format}`;
      const { warnings } = await stretchFile(at('in.flac'), at(name), { tempo: 1.5, semitones: 2 });
      expect(warnings).toEqual([]);
      const hasId3 = ['wav', 'aiff', 'mp3'].includes(format);
      const seen = probed(name);
      // FFmpeg reads a WAV's INFO list in place of its ID3 tag.
      expect(seen).toMatchObject({ title: 'Étude 東', date: '2020-05', coverWidth: 16 });
      if (format !== 'wav') {
        expect(seen).toMatchObject({ album_artist: 'Both', composer: 'Cy', 'my key': 'mine' });
        expect(seen).toMatchObject(hasId3 ? { tbpm: '180', tkey: 'Bm', tsrc: 'USRC17607839' } : { initialkey: 'Bm' });
        if (hasId3 || format === 'm4a')
          expect(seen).toMatchObject({ track: '3/12', disc: '1/2', 'musicbrainz album id': 'a-1' });
      }
      await stretchFile(at(name), at('back.flac'));
      const counts = hasId3 ? ['TRACKNUMBER=3/12', 'DISCNUMBER=1/2'] : COUNTS;
      expect(comments('back.flac')).toEqual([...KEPT, ...counts, 'BPM=180', 'INITIALKEY=Bm'].sort());
      expect(probed('back.flac').coverWidth).toBe(16);
      expect((await readAudio(at(name))).tags.artist).toBe('Ann; Bo');
    },
  );

  test.each([
    ['aac.m4a', ['-c:a', 'aac']],
    ['alac.m4a', ['-c:a', 'alac']],
    ['v3.mp3', ['-id3v2_version', '3']],
    ['opus.webm', ['-c:a', 'libopus']],
    ['vorbis.mka', ['-c:a', 'libvorbis']],
    ['a.wv', []],
  ])("FFmpeg's tags in %s reach a FLAC", async (name, words) => {
    const tags = { album_artist: 'Both', composer: 'a=b;c\\', disc: '1', track: '3', lyrics: 'la' };
    ffmpeg('-i', 'bare.wav', ...words, ...metadataWords(tags), name);
    await stretchFile(at(name), at('from.flac'));
    expect(comments('from.flac')).toEqual([
      'ALBUMARTIST=Both',
      'COMPOSER=a=b;c\\',
      'DISCNUMBER=1',
      'LYRICS=la',
      'TRACKNUMBER=3',
    ]);
  });

  test('FLAC in Ogg, ALAC and 5.1 Opus keep their tags and cover, and are known as outputs', async () => {
    const covered = ['-i', 'cover.png', '-map', '0', '-map', '1', '-c:v', 'copy', '-disposition:v', 'attached_pic'];
    ffmpeg('-i', 'bare.wav', ...covered, '-c:a', 'alac', '-metadata', 'composer=Cy', 'covered.m4a');
    ffmpeg('-i', 'in.flac', '-ac', '6', '-c:v', 'copy', 'six.flac');
    for (const [input, output, codec] of [
      ['in.oga', 'kept.oga', 'flac'],
      ['covered.m4a', 'kept.m4a', 'alac'],
      ['six.flac', 'six.opus', 'opus'],
      ['six.flac', 'six.ogg', 'vorbis'],
    ]) {
      await stretchFile(at(input), at(output));
      expect(probed(output)).toMatchObject({ codec, composer: 'Cy', coverWidth: 16 });
      expect(await writtenByGlissa(at(output))).toBe(true);
      const { channelData, warnings } = await readAudio(at(output));
      expect([channelData[0].length, warnings]).toEqual([codec === 'opus' ? 9600 : 8820, []]);
      if (codec.endsWith('lac')) expect(channelData).toEqual((await readAudio(at('bare.wav'))).channelData);
    }
    run('flac', '--test', 'kept.oga');
  });

  test.each(['mp3', 'm4a'])('a tempo with a fraction, and a date in words, come back from %s', async (format) => {
    const tags = { BPM: '97.5', date: 'May 2020', track: 'A1' };
    await writeAudio(at(`odd.${format}`), clip, { tags });
    expect((await readAudio(at(`odd.${format}`))).tags).toEqual(tags);
  });
});

test.each([
  [{ rate: 2 ** (2 / 12) }, { BPM: '134.7', KEY: '10A' }, undefined],
  [{ durationSeconds: 0.4 }, { BPM: '60', KEY: '8A' }, undefined],
  [{ bpm: [120, 90] }, { BPM: '90', KEY: '8A' }, undefined],
  [{ semitones: 0.5 }, { BPM: '120' }, 'KEY'],
  [{ timeMap: [{ inputSeconds: 0.1, outputSeconds: 0.2 }] }, { KEY: '8A' }, 'BPM'],
  [{ pitchMap: [{ inputSeconds: 0.1, semitones: 2 }] }, { BPM: '120' }, 'KEY'],
])('%j gives the tags %j', async (options, tags, dropped) => {
  await writeAudio(at('beat.flac'), clip, { tags: { BPM: '120', KEY: '8A' } });
  const { warnings } = await stretchFile(at('beat.flac'), at('changed.flac'), options);
  expect((await readAudio(at('changed.flac'))).tags).toEqual(tags);
  expect(warnings).toEqual(dropped ? [expect.stringContaining(`: ${dropped}.`)] : []);
});

describe('Broadcast WAV', () => {
  const xml = (rate, high, low, sync) =>
    `<BWFXML><NOTE>Tür</NOTE><FILE_SAMPLE_RATE>${rate}</FILE_SAMPLE_RATE><TIMESTAMP_SAMPLE_RATE>${rate}</TIMESTAMP_SAMPLE_RATE>` +
    `<TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_HI>${high}</TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_HI>` +
    `<TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_LO>${low}</TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_LO>` +
    `<SYNC_POINT><SYNC_POINT_LOW>${sync}</SYNC_POINT_LOW></SYNC_POINT></BWFXML>`;
  const bodyOf = (name, id) => {
    const file = readFileSync(at(name));
    return file.subarray(file.indexOf(id) + 8).subarray(0, file.readUInt32LE(file.indexOf(id) + 4));
  };
  beforeAll(() => {
    const [bext, acid, cart] = [Buffer.alloc(602), Buffer.alloc(24), Buffer.alloc(2048)];
    bext.write('Scene 4');
    bext.writeBigUInt64LE(158_760_000n, 338);
    bext.writeUInt16LE(2, 346);
    bext.writeInt16LE(-2300, 412);
    acid.set([2, 0, 0, 0, 57]);
    acid.writeFloatLE(120, 20);
    cart.write('SEG1', 684);
    cart.writeUInt32LE(4410, 688);
    const iXML = Buffer.from(xml(44_100, 0, 158_760_000, 4410));
    const chunks = { bext, iXML, cart, acid, inst: Buffer.of(57, 0, 0, 0, 127, 1, 127) };
    const before = Object.entries(chunks).map(([id, body]) => chunk(id, body));
    writeFileSync(at('field.wav'), buildWav({ ...clip, before }));
  });

  test('counts of frames follow the sample rate', async () => {
    expect((await resampleFile(at('field.wav'), at('48.wav'), { sampleRate: 48_000 })).warnings).toEqual([]);
    expect(bodyOf('48.wav', 'bext').readBigUInt64LE(338)).toBe(172_800_000n);
    expect(bodyOf('48.wav', 'bext').readInt16LE(412)).toBe(0x7fff);
    expect(`${bodyOf('48.wav', 'iXML')}`.trim()).toBe(xml(48_000, 0, 172_800_000, 4800));
    expect(bodyOf('48.wav', 'cart').readUInt32LE(688)).toBe(4800);
    if (hasTools) expect(probed('48.wav')).toMatchObject({ time_reference: '172800000', comment: 'Scene 4' });
  });

  test('a stretch keeps the start time, and moves places, tempo and notes', async () => {
    await stretchFile(at('field.wav'), at('slow.wav'), { tempo: 0.5, semitones: 2, sampleRate: 88_200 });
    expect(`${bodyOf('slow.wav', 'iXML')}`.trim()).toBe(xml(88_200, 0, 317_520_000, 17_640));
    const [acid, inst] = [bodyOf('slow.wav', 'acid'), bodyOf('slow.wav', 'inst')];
    expect([acid[4], acid.readFloatLE(20), inst[0]]).toEqual([59, 60, 59]);
  });

  test('one warning names all that a FLAC cannot hold', async () => {
    const { warnings } = await stretchFile(at('field.wav'), at('field.flac'));
    expect(warnings).toEqual([expect.stringContaining('the bext chunk, the iXML chunk, the cart chunk')]);
  });
});
