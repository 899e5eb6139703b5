import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
import { decodeAudio, encodeAudio } from '../formats/index.js';
import { sandbox } from '../testing/cli.js';
import { testWithProgram } from '../testing/programs.js';
import { buildWav, chunk, parseWav, uint } from '../testing/wav.js';
import { resampleFile, stretchFile } from './file-jobs.js';
import { readAudio, writeAudio } from './files.js';

const folder = mkdtempSync(join(tmpdir(), 'glissa-timed-'));
const at = (name) => join(folder, name);
afterAll(() => rmSync(folder, { recursive: true }));
const run = (program, line) => execFileSync(program, line.split(' '), { cwd: folder, encoding: 'utf8', stdio: 'pipe' });
const clip = { sampleRate: 8000, channelData: [Float32Array.from({ length: 48_000 }, (_, i) => Math.sin(i / 9) / 4)] };
const chapters = [
  { startSeconds: 0, title: 'One' },
  { startSeconds: 1.5, title: 'Étude 東' },
  { startSeconds: 3, title: 'a=b;c' },
];
const rounded = (seconds) => Math.round(1000 * seconds) / 1000;
const starts = (list) => list?.map(({ startSeconds, title }) => [rounded(startSeconds), title]);
const AT_ONE_AND_A_HALF = [
  [0, 'One'],
  [1, 'Étude 東'],
  [2, 'a=b;c'],
];
const mapOf = (...points) => points.map(([inputSeconds, outputSeconds]) => ({ inputSeconds, outputSeconds }));

function probed(name) {
  const listed = JSON.parse(run('ffprobe', `-v error -show_chapters -of json ${name}`)).chapters;
  return listed.map(({ start_time, tags }) => [rounded(start_time), tags?.title]);
}

async function through(from, to, metadata, options) {
  if (metadata) await writeAudio(at(from), clip, metadata);
  const { warnings } = await stretchFile(at(from), at(to), { engine: 'fast', ...options });
  return { ...(await readAudio(at(to))), warnings };
}

describe('chapters', () => {
  for (const format of ['wav', 'aiff', 'flac', 'mp3', 'ogg', 'opus', 'm4a', 'm4b']) {
    testWithProgram('ffprobe', `follow the tempo in ${format}`, async () => {
      const output = await through(`in.${format}`, `out.${format}`, { chapters }, { tempo: 1.5 });
      expect([starts(output.chapters), output.cues, output.warnings]).toEqual([AT_ONE_AND_A_HALF, undefined, []]);
      expect(probed(`out.${format}`)).toEqual(AT_ONE_AND_A_HALF);
    });
  }

  for (const [name, codec] of [
    ['mka', 'flac'],
    ['webm', 'libopus'],
    ['mp4', 'libopus'],
    ['m4b', 'alac'],
    ['mp3', 'mp3'],
  ]) {
    testWithProgram('ffmpeg', `are read from FFmpeg's ${codec} in ${name}`, async () => {
      await writeAudio(at('source.flac'), clip, { chapters });
      run('ffmpeg', `-y -i source.flac -c:a ${codec} -strict -2 -movflags disable_chpl theirs.${name}`);
      const output = await through(`theirs.${name}`, 'ours.m4b', undefined, { tempo: 1.5 });
      // FFmpeg moves them by the lead of Opus.
      expect(output.chapters.map(({ startSeconds, title }) => [Number(startSeconds.toFixed(1)), title])).toEqual(
        AT_ONE_AND_A_HALF,
      );
      expect([output.codec, output.tags.MEDIA_TYPE]).toEqual([{ m4b: 'alac', mp4: 'opus' }[name] ?? 'aac', '2']);
      expect(readFileSync(at('ours.m4b')).toString('latin1', 4, 12)).toBe('ftypM4B ');
    });
  }

  for (const format of ['flac', 'mp3', 'm4b']) {
    testWithProgram('ffprobe', `may be 600 in ${format}`, async () => {
      const many = Array.from({ length: 600 }, (_, index) => ({ startSeconds: index / 100, title: `No. ${index}` }));
      await writeAudio(at(`many.${format}`), clip, { chapters: many });
      expect(probed(`many.${format}`)).toEqual(starts(many));
      expect(starts((await readAudio(at(`many.${format}`))).chapters)).toEqual(starts(many));
    });
  }

  testWithProgram('ffprobe', 'may start late in MP4', async () => {
    await writeAudio(at('late.m4a'), clip, { chapters: chapters.slice(1) });
    expect(starts((await readAudio(at('late.m4a'))).chapters)).toEqual(starts(chapters.slice(1)));
    expect(probed('late.m4a').slice(1)).toEqual(starts(chapters.slice(1)));
  });

  test.each([
    [
      { startSeconds: 2 },
      [
        [0, 'Étude 東'],
        [1, 'a=b;c'],
      ],
    ],
    [{ startSeconds: 1.5, endSeconds: 3 }, [[0, 'Étude 東']]],
    [
      { reverse: true },
      [
        [0, 'a=b;c'],
        [3, 'Étude 東'],
        [4.5, 'One'],
      ],
    ],
    [
      { reverse: true, startSeconds: 2, endSeconds: 5, rate: 2 },
      [
        [0, 'a=b;c'],
        [1, 'Étude 東'],
      ],
    ],
    [
      { timeMap: mapOf([1, 1], [4, 1]) },
      [
        [0, 'One'],
        [1, 'a=b;c'],
      ],
    ],
    [
      { timeMap: mapOf([0, 2]) },
      [
        [2, 'One'],
        [3.5, 'Étude 東'],
        [5, 'a=b;c'],
      ],
    ],
    [
      { timeMap: mapOf([3, 3], [3, 4]) },
      [
        [0, 'One'],
        [1.5, 'Étude 東'],
        [4, 'a=b;c'],
      ],
    ],
    [{ tempo: 1.5, sampleRate: 11_025 }, AT_ONE_AND_A_HALF],
  ])('follow %j', async (options, expected) => {
    const output = await through('a.flac', 'b.flac', { chapters }, options);
    expect([starts(output.chapters), output.warnings]).toEqual([expected, []]);
  });

  test('keep ends, links and pictures in ID3, and other formats name what they lack', async () => {
    const cover = { mimeType: 'image/png', bytes: Uint8Array.of(1, 2) };
    const rich = [
      { startSeconds: 1, endSeconds: 2, title: 'A', url: 'https://example.org/', cover },
      { startSeconds: 3, endSeconds: 6, title: 'B' },
    ];
    expect((await decodeAudio(await encodeAudio(clip, { format: 'mp3', chapters: rich }))).chapters).toEqual(rich);
    const output = await through('rich.mp3', 'rich.flac', { chapters: rich });
    expect(output.chapters[0]).toEqual({ startSeconds: 1, title: 'A', url: 'https://example.org/' });
    expect(output.warnings).toEqual(["The output has no place for: the chapters' ends, the chapters' pictures."]);
  });

  test('come from cues with labels', async () => {
    const cues = chapters.map(({ startSeconds, title }) => ({ frame: 8000 * startSeconds, label: title }));
    const output = await through('cues.wav', 'cues.flac', { cues }, { tempo: 1.5 });
    expect([starts(output.chapters), output.warnings]).toEqual([AT_ONE_AND_A_HALF, []]);
  });

  test('are checked', async () => {
    await expect(encodeAudio(clip, { chapters: [{ startSeconds: -1, title: '' }] })).rejects.toThrow(
      'chapters[0].startSeconds',
    );
  });

  testWithProgram('ffmpeg', 'are shown by info, and a batch keeps M4B', async () => {
    const { glissa, path } = sandbox();
    await writeAudio(path('book.m4b'), clip, { chapters });
    expect(glissa('batch stretch book.m4b --out-dir fast --tempo 1.5').status).toBe(0);
    expect(`${glissa('info fast/book.m4b').stdout}`).toMatch(/chapter 2 +0:01\.000 Étude 東/);
  });

  testWithProgram('flac', "FLAC's cue sheet moves, as a block and as a tag", async () => {
    const sheet = (time) =>
      `FILE "a.wav" WAVE\r\n  TRACK 01 AUDIO\r\n    TITLE "One"\r\n    INDEX 01 00:00:00\r\n  TRACK 02 AUDIO\r\n    TITLE "Two"\r\n    ISRC USRC17607839\r\n    INDEX 01 ${time}\r\n`;
    writeFileSync(at('disc.cue'), sheet('00:03:00'));
    await writeAudio(at('disc.flac'), clip);
    await resampleFile(at('disc.flac'), at('cd.flac'), { sampleRate: 44_100 });
    run('metaflac', '--import-cuesheet-from=disc.cue --set-tag-from-file=CUESHEET=disc.cue cd.flac');
    expect((await through('cd.flac', 'fast.flac', undefined, { tempo: 2 })).warnings).toEqual([]);
    expect(run('metaflac', '--export-cuesheet-to=- fast.flac')).toMatch(
      /ISRC USRC17607839\s+INDEX 01 66150\n.*\n.*255 132300/,
    );
    expect(run('metaflac', '--show-tag=CUESHEET fast.flac')).toContain(sheet('00:01:38'));
    run('flac', '-t fast.flac');
  });
});

describe('lyrics', () => {
  const tags = { LYRICS: '[ti:Song]\n[00:00.00]a\n[00:01.50]b <00:02.10>c\n[00:03.00]d\n[00:04.50]e' };
  test.each([
    [{ tempo: 1.5 }, '[ti:Song]\n[00:00.00]a\n[00:01.00]b <00:01.40>c\n[00:02.00]d\n[00:03.00]e'],
    [{ startSeconds: 2, endSeconds: 4 }, '[ti:Song]\n[00:00.00]b <00:00.10>c\n[00:01.00]d\n'],
    [{ reverse: true }, '[ti:Song]\n[00:00.00]e\n[00:01.50]d\n[00:03.00]b <00:03.90>c\n[00:04.50]a'],
  ])('in LRC follow %j', async (options, expected) => {
    expect((await through('song.flac', 'song.mp3', { tags }, options)).tags.LYRICS).toBe(expected);
  });

  test('with a broken time are left out, by name', async () => {
    const output = await through('bad.flac', 'bad.wav', { tags: { LYRICS: '[00:01.00]a\n[00:x]b' } }, { tempo: 2 });
    expect([output.tags.LYRICS, output.warnings]).toEqual([undefined, [expect.stringContaining('LYRICS')]]);
    expect((await through('bad.flac', 'same.wav', undefined, { semitones: 1 })).tags.LYRICS).toContain('[00:x]b');
  });

  test("ID3's timed frames move, and other programs' data is named", async () => {
    const frame = (id, body) =>
      Buffer.concat([Buffer.from(id), uint(body.length, 4, true), Buffer.alloc(2), Buffer.from(body, 'latin1')]);
    const frames = Buffer.concat([
      frame('SYLT', '\0eng\x02\x01\0la\0\0\0\x03\xe8di\0\0\0\x0b\xb8'),
      frame('ETCO', '\x02\x03\0\0\x07\xd0'),
      frame('PRIV', 'TRAKTOR4\0x'),
    ]);
    const tag = Buffer.concat([Buffer.from('ID3\x03\0\0'), uint(frames.length, 4, true), frames]);
    writeFileSync(at('sylt.wav'), buildWav({ ...clip, before: [chunk('id3 ', tag)] }));
    const { warnings } = await through('sylt.wav', 'sylt.mp3', undefined, { tempo: 2 });
    expect(warnings).toEqual([expect.stringContaining('PRIV')]);
    expect(readFileSync(at('sylt.mp3')).includes(frame('ETCO', '\x02\x03\0\0\x03\xe8'))).toBe(true);
    const flac = await through('sylt.mp3', 'sylt.flac');
    expect([flac.tags.LYRICS, flac.warnings]).toEqual([
      '[00:00.50]la\n[00:01.50]di',
      [expect.stringContaining('ETCO')],
    ]);
  });
});

describe('loops, regions and clocks', () => {
  const loop = (startFrame, endFrame) => ({ startFrame, endFrame, direction: 'forward', count: 0 });

  test.each([
    [{ LOOPSTART: '8000', LOOPLENGTH: '16000' }, loop(8000, 24_000)],
    [{ LOOP_START: '0:01.5', LOOP_END: '2.0' }, loop(12_000, 16_000)],
    [{ LOOPSTART: '8000' }, loop(8000, 48_000)],
  ])('%j is a loop', async (tags, expected) => {
    expect((await decodeAudio(await encodeAudio(clip, { tags }))).loops).toEqual([expected]);
  });

  test('a loop goes from WAV to Opus and back', async () => {
    const output = await through('loop.wav', 'loop.opus', { loops: [loop(8000, 24_000)] }, { tempo: 2 });
    const [{ startFrame, endFrame }] = output.loops;
    // A seamless loop holds whole waves, so its ends may move by one.
    const waveFrames = 2 * Math.PI * 9 * (48_000 / 8000);
    expect(Math.max(Math.abs(startFrame - 24_000), Math.abs(endFrame - 72_000))).toBeLessThan(waveFrames);
    expect(readFileSync(at('loop.opus'), 'latin1').match(/LOOP[A-Z]+=\d+/g)).toEqual([
      `LOOPSTART=${startFrame}`,
      `LOOPLENGTH=${endFrame - startFrame}`,
      `LOOPEND=${endFrame}`,
    ]);
    expect(output.warnings).toEqual(['The output has no place for: the root note.']);
    expect((await through('loop.opus', 'back.wav')).loops).toEqual(output.loops);
  });

  test('a region takes in no silence at its end', async () => {
    const cues = [{ frame: 8000, endFrame: 16_000 }, { frame: 16_000 }];
    const output = await through('region.wav', 'gap.wav', { cues }, { timeMap: mapOf([2, 2], [2, 3]) });
    expect(output.cues).toEqual([{ frame: 8000, endFrame: 16_000 }, { frame: 24_000 }]);
  });

  test("a DJ program's cues are named, and not carried", async () => {
    const bytes = Buffer.from(await encodeAudio(clip, { format: 'flac', tags: { XERATO_MARKERS_V2: 'AQFD' } }));
    bytes.write('S', bytes.indexOf('XERATO'));
    writeFileSync(at('dj.flac'), bytes);
    const output = await through('dj.flac', 'dj2.flac');
    expect([output.tags, output.warnings]).toEqual([{}, [expect.stringContaining('DJ')]]);
  });

  test("a part's time of day moves on, and sync points outside it go", async () => {
    const bext = Buffer.alloc(602);
    bext.writeBigUInt64LE(1_000_000n, 338);
    const xml = (clock, ...frames) =>
      `<BWFXML><TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_LO>${clock}</TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_LO><SYNC_POINT_COUNT>${frames.length}</SYNC_POINT_COUNT>` +
      `${frames.map((frame) => `<SYNC_POINT><SYNC_POINT_LOW>${frame}</SYNC_POINT_LOW></SYNC_POINT>`).join('')}</BWFXML>`;
    writeFileSync(
      at('field.wav'),
      buildWav({ ...clip, before: [chunk('bext', bext), chunk('iXML', xml(1_000_000, 800, 24_000))] }),
    );
    await resampleFile(at('field.wav'), at('part.wav'), { startSeconds: 2, sampleRate: 16_000 });
    const { chunks } = parseWav(readFileSync(at('part.wav')));
    expect([chunks.bext.readBigUInt64LE(338), `${chunks.iXML}`.trim()]).toEqual([2_032_000n, xml(2_032_000, 16_000)]);
    await through('field.wav', 'turned.wav', undefined, { reverse: true });
    expect(`${parseWav(readFileSync(at('turned.wav'))).chunks.iXML}`.trim()).toBe(xml(1_000_000, 47_200, 24_000));
  });
});
