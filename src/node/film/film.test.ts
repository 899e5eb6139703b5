import { chmodSync, statSync, writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { findNotes, trackPitch } from '../../index.js';
import { beeps, expectTimes, filmBox, flashes } from '../../testing/films.js';
import { testWithProgram } from '../../testing/programs.js';
import { parseWav } from '../../testing/wav.js';
import { stretchFile } from '../index.js';
import { fpsOf, rateNear } from './frame-rate.js';

const TIMES = [1, 3];
const BOTH = `${flashes(TIMES)} ${beeps(TIMES)}`;
const BEEP_SECONDS = 0.012;
const SUBRIP = '1\n00:00:01,000 --> 00:00:01,600\nÉté\n\n2\n00:00:03,000 --> 00:00:03,600\n<i>Two</i>\n';
const chapter = (start, end, title) => `[CHAPTER]\nTIMEBASE=1/1\nSTART=${start}\nEND=${end}\ntitle=${title}\n`;
const CHAPTERS = `;FFMETADATA1\ntitle=Talk\n${chapter(0, 1, 'One')}${chapter(1, 3, 'a\\=b\\;')}${chapter(3, 4, 'End')}`;
const at = (tempo, times = TIMES) => times.map((time) => time / tempo);
const hashes = (packets) => packets.map(({ hash }) => hash);
const cueSeconds = (box, name) => {
  const text = box.shell(`ffmpeg -v error -copyts -i ${name} -map 0:s:0 -f srt -`).stdout.toString();
  return [...text.matchAll(/00:00:(\d+),(\d+)/g)].map(([, seconds, ms]) => Number(`${seconds}.${ms}`));
};

for (const [extension, codecs] of Object.entries({
  mp4: '-c:a aac -c:s mov_text',
  mov: '-c:a pcm_s16le -c:s mov_text',
  mkv: '-c:a:0 flac -c:a:1 ac3 -c:s ass -avoid_negative_ts disabled',
  webm: '-c:v libvpx-vp9 -c:a libvorbis -c:s webvtt -avoid_negative_ts disabled',
})) {
  const [input, output] = [`in.${extension}`, `out.${extension}`];
  let film;
  let mapped;
  const fullFilm = () => {
    if (film) return filmBox({ [input]: film });
    const box = filmBox({ 's.srt': SUBRIP, 'c.txt': CHAPTERS });
    // The second sound starts late.
    const second = `-itsoffset 0.5 ${beeps([0.5, 2.5], { length: 3, sampleRate: 44_100 })}`;
    box.must(`ff ${BOTH} ${second} -i s.srt -i c.txt -map 0 -map 1 -map 2 -map 3 -map_metadata 4 ${codecs} -ac:a:1 2 \
      -metadata:s:a:1 language=fra -disposition:a:0 0 -disposition:a:1 default -color_primaries bt709 ${input}`);
    film = box.read(input);
    return box;
  };
  /** With the output of a run under a map, which is made once. */
  const mappedFilm = () => {
    const box = fullFilm();
    writeFileSync(box.path('map.csv'), 'inputSeconds,outputSeconds\n0.8,0.4\n2,0.4\n2.6,1\n2.6,1.5\n');
    if (mapped) writeFileSync(box.path(output), mapped);
    else expect(box.must(`glissa stretch ${input} ${output} --time-map map.csv`)).toBe('');
    mapped = box.read(output);
    return box;
  };
  const expectKept = (box) => {
    const kinds = (name) =>
      box
        .probe(name)
        .streams.map((each) => [
          each.codec_name,
          each.channels,
          each.sample_rate,
          each.tags?.language,
          each.disposition.default,
          each.color_primaries,
        ]);
    expect(kinds(output)).toEqual(kinds(input));
    expect(box.probe(output).format.tags.title).toBe('Talk');
    expect(box.list()).toEqual(expect.not.arrayContaining([expect.stringContaining('partial')]));
  };

  testWithProgram('ffmpeg', `${extension}: at a steady tempo the picture is copied, and all keeps its place`, () => {
    const box = mappedFilm();
    // This run replaces the first one's output.
    expect(box.must(`glissa stretch ${input} ${output} --tempo 1.5`)).toBe('');
    expect(hashes(box.packets(output))).toEqual(hashes(box.packets(input)));
    expectTimes(box.flashSeconds(output), at(1.5), 0.002);
    for (const track of [0, 1]) expectTimes(box.beepSeconds(output, track), at(1.5), BEEP_SECONDS);
    expectTimes(cueSeconds(box, output), at(1.5, [1, 1.6, 3, 3.6]), 0.01);
    const { streams, chapters, format } = box.probe(output);
    const [frames, seconds] = streams[0].avg_frame_rate.split('/');
    expectTimes([frames / seconds], [37.5], 0.001);
    expectTimes([Number(format.duration)], [4 / 1.5], 0.04);
    expect(chapters.map(({ tags }) => tags.title)).toEqual(['One', 'a=b;', 'End']);
    expectTimes(
      chapters.map(({ start_time }) => Number(start_time)),
      at(1.5, [0, 1, 3]),
      0.002,
    );
    expectKept(box);
    expect(box.glissa(`stretch ${output} ${input}`).stderr).toMatch(/already there/);
  });

  testWithProgram('ffmpeg', `${extension}: all follows a map with a cut and a silence`, () => {
    const box = mappedFilm();
    expectTimes(box.flashSeconds(output), [1.9], 0.02);
    for (const track of [0, 1]) expectTimes(box.beepSeconds(output, track), [1.9], BEEP_SECONDS);
    expectTimes(cueSeconds(box, output), [1.9, 2.5], 0.01);
    expectTimes(
      box.probe(output).chapters.map(({ start_time }) => Number(start_time)),
      [0, 0.4, 1.9],
      0.002,
    );
    expectKept(box);
  });
}

testWithProgram('ffmpeg', 'a shift, tuning and resampling leave all other packets and their times', () => {
  const box = filmBox({ 's.srt': SUBRIP });
  box.must(`ff ${BOTH} -i s.srt -c:a aac -output_ts_offset 10 in.mkv; ff ${BOTH} -i s.srt -c:s mov_text in.mp4`);
  for (const [line, input] of [
    ['stretch --semitones 2', 'in.mkv'],
    ['tune', 'in.mp4'],
    ['resample --sample-rate 16000', 'in.mp4'],
  ]) {
    box.must(`glissa ${line} ${input} out-${input}`);
    for (const kind of ['v', 's']) expect(box.packets(`out-${input}`, kind)).toEqual(box.packets(input, kind));
    expectTimes(box.beepSeconds(`out-${input}`), box.beepSeconds(input), BEEP_SECONDS);
  }
  expect(box.probe('out-in.mp4').streams[1].sample_rate).toBe('16000');
});

testWithProgram('ffmpeg', 'each sound track is tuned by its own notes', () => {
  const box = filmBox();
  const tone = (hz, rate) => `-f lavfi -i "aevalsrc='0.3*sin(2*PI*${hz}*t)+0.2*sin(4*PI*${hz}*t)':s=${rate}:d=1"`;
  box.must(`ff ${flashes([0.5], { length: 1 })} ${tone(224, 16_000)} ${tone(324, 22_050)} -map 0 -map 1 -map 2 -c:a flac in.mkv
    glissa tune in.mkv out.mkv; ff -i out.mkv -map 0:a:0 0.wav -map 0:a:1 1.wav`);
  const midis = ['0.wav', '1.wav'].map((name) =>
    findNotes(trackPitch(parseWav(box.read(name)))).map(({ midi }) => midi),
  );
  expect(midis).toEqual([[expect.closeTo(57, 1)], [expect.closeTo(64, 1)]]);
});

testWithProgram(
  'ffmpeg',
  'the saved map fits outside subtitles, in a film that starts late and whose picture does',
  () => {
    const box = filmBox({ 's.srt': SUBRIP });
    box.must(`ff -itsoffset 0.4 ${flashes([0.6, 2.6], { length: 3.6 })} ${beeps(TIMES)} -c:a flac -output_ts_offset 10 in.mkv
    glissa stretch in.mkv out.mp4 --tempo 1.25 --max-pause 0.3 --save-map map.csv
    glissa retime s.srt out.srt --time-map map.csv; glissa stretch in.mkv steady.mp4 --duration 2`);
    const [first, , second] = cueSeconds(box, 'out.srt');
    expect(second - first).toBeLessThan(0.6);
    expectTimes(box.beepSeconds('out.mp4'), [first, second], BEEP_SECONDS);
    expectTimes(box.flashSeconds('out.mp4'), [first, second], 0.032);
    expectTimes(box.flashSeconds('steady.mp4'), at(2), 0.002);
    expectTimes(box.beepSeconds('steady.mp4'), at(2), BEEP_SECONDS);
  },
);

testWithProgram('ffmpeg', 'a sound that starts late and ends early keeps its place, also among cuts', () => {
  const box = filmBox();
  box.must(`ff ${flashes(TIMES, { length: 5 })} -itsoffset 0.7 ${beeps([0.3, 2.3], { length: 3 })} in.mp4
    glissa stretch in.mp4 slot.mp4 --duration 2.5; glissa stretch in.mp4 short.mov --max-pause 0.4 --start 0.2`);
  expectTimes(box.flashSeconds('slot.mp4'), at(2), 0.002);
  expectTimes(box.beepSeconds('slot.mp4'), at(2), BEEP_SECONDS);
  expectTimes(box.flashSeconds('short.mov'), box.beepSeconds('short.mov'), 0.021);
  expect(box.beepSeconds('short.mov')[1]).toBeLessThan(1.5);
});

testWithProgram('ffmpeg', 'a broadcast whose sound changes its layout keeps its time', () => {
  const box = filmBox();
  const half = `${flashes([1], { length: 1.92 })} ${beeps([1], { length: 1.92 })} -c:v libx264 -bf 0 -c:a ac3`;
  box.must(`ff ${half} -ac 2 -output_ts_offset 1 a.ts; ff ${half} -ac 6 -output_ts_offset 2.92 b.ts; cat a.ts b.ts > in.ts
    glissa stretch in.ts out.mp4 --tempo 2`);
  expectTimes(box.flashSeconds('out.mp4'), at(2, [1, 2.92]), 0.005);
  expectTimes(box.beepSeconds('out.mp4'), at(2, [1, 2.92]), BEEP_SECONDS);
});

testWithProgram('ffmpeg', 'a part, and a slot that silence fills', () => {
  const box = filmBox();
  box.must(`ff ${flashes([1, 7], { length: 9 })} ${beeps([1, 7], { length: 9 })} -g 25 in.mp4
    glissa stretch in.mp4 part.mkv --start 6 --end 8 --duration 4 --min-tempo 0.8
    glissa tune in.mp4 tuned.mov --start 6.6 --end 8`);
  expectTimes(box.flashSeconds('part.mkv'), [1.25], 0.026);
  expectTimes(box.beepSeconds('part.mkv'), [1.25], BEEP_SECONDS);
  expect(box.packets('part.mkv').length).toBe(80);
  expectTimes(box.flashSeconds('tuned.mov'), [0.4], 0.002);
  expect(box.packets('tuned.mov').length).toBe(35);
});

testWithProgram('ffmpeg', 'an edit list and uneven frames survive, and cinema becomes 25 frames a second', () => {
  const box = filmBox();
  box.must(`ff ${BOTH} whole.mp4; ff -ss 0.6 -i whole.mp4 -c copy cut.mp4
    ff ${BOTH} -vf "select='gte(t,1)+not(mod(n,5))'" uneven.mkv
    ff ${flashes(TIMES, { rate: '24000/1001' })} ${beeps(TIMES)} cinema.mp4
    glissa stretch cut.mp4 out.mp4 --tempo 2; glissa stretch cut.mp4 out.mkv --tempo 2
    glissa stretch uneven.mkv uneven.mp4 --tempo 2; glissa stretch cinema.mp4 pal.mp4 --tempo 25/23.976`);
  expect(hashes(box.packets('out.mp4'))).toEqual(hashes(box.packets('cut.mp4')));
  for (const name of ['out.mp4', 'out.mkv']) {
    expectTimes(box.flashSeconds(name), [0.2, 1.2], 0.002);
    expectTimes(box.beepSeconds(name), [0.2, 1.2], BEEP_SECONDS);
  }
  expectTimes(box.flashSeconds('uneven.mp4'), at(2, box.flashSeconds('uneven.mkv')), 0.002);
  expect(box.packets('uneven.mp4').length).toBe(80);
  expect(box.probe('pal.mp4').streams[0].r_frame_rate).toBe('25/1');
});

testWithProgram('ffmpeg', 'a turned picture stays the right way up', () => {
  const box = filmBox();
  box.must(`ff -f lavfi -i testsrc=s=32x16:d=1 ${beeps([0], { length: 1 })} -vf setsar=2 in.mp4`);
  const bytes = box.read('in.mp4');
  for (const [index, value] of [0, 1, 0, -1, 0].entries())
    bytes.writeInt32BE(value << 16, bytes.indexOf('tkhd') + 44 + 4 * index);
  writeFileSync(box.path('in.mp4'), bytes);
  box.must('glissa stretch in.mp4 copied.mp4 --tempo 2; glissa stretch in.mp4 coded.mp4 --end 0.5');
  expect(box.probe('copied.mp4').streams[0].side_data_list[0].rotation).toBe(-90);
  expect(box.probe('coded.mp4').streams[0]).toMatchObject({ width: 16, height: 32, sample_aspect_ratio: '1:2' });
});

testWithProgram('ffmpeg', 'attachments, covers and titles are carried, and what cannot be is named once', () => {
  const box = filmBox({ 'font.ttf': 'letters' });
  box.must(`ff -f lavfi -i color=red:8x8 -frames:v 1 cover.png
    ff ${BOTH} -c:a aac -ac 6 -attach font.ttf -metadata:s:2 mimetype=font/ttf -attach cover.png -metadata:s:3 mimetype=image/png \
      -metadata:s:1 title=Director -metadata MOOD=calm in.mkv`);
  expect(box.must('glissa stretch in.mkv out.mkv --tempo 2')).toBe('');
  const { streams, format } = box.probe('out.mkv');
  expect(streams.map(({ tags }) => tags.filename ?? tags.title)).toEqual([
    undefined,
    'Director',
    'font.ttf',
    'cover.png',
  ]);
  expect([streams[1].channel_layout, streams[3].disposition.attached_pic, format.tags.MOOD]).toEqual([
    '5.1',
    1,
    'calm',
  ]);
  expect(box.must('glissa stretch in.mkv out.mp4 --tempo 2')).toMatch(
    /^[^\n]*no place for: track 3 \(font.ttf\), the tag "MOOD".\n$/,
  );
  expect(box.probe('out.mp4').streams[2].disposition.attached_pic).toBe(1);
});

testWithProgram('ffmpeg', 'mov_text is copied at a steady tempo, and positions that are lost are named', () => {
  const box = filmBox({ 's.srt': SUBRIP.replace('Été', '{\\an8}Été') });
  box.must(`ff ${BOTH} -i s.srt -c:a aac -c:s copy -map 0 -map 1 -map 2 in.mkv`);
  expect(box.must('glissa stretch in.mkv in.mp4')).toMatch(/no place for: the positions of track 3/);
  // The sample entry's two bytes of justification: centred, at the top.
  const [bytes, top] = [box.read('in.mp4'), [1, 0]];
  bytes.set(top, bytes.indexOf('tx3g') + 16);
  writeFileSync(box.path('in.mp4'), bytes);
  expect(box.must('glissa stretch in.mp4 out.mp4 --tempo 2')).toBe('');
  const result = box.read('out.mp4');
  expect([...result.subarray(result.indexOf('tx3g') + 16).subarray(0, 2)]).toEqual(top);
});

testWithProgram('ffmpeg', 'odd names, a pipe and a private input', async () => {
  const box = filmBox();
  const [input, output] = ['-i a:b \'"%d.mp4', '-y http:%03d.mkv'];
  box.must(`ff ${BOTH} in.mp4; cat in.mp4 | glissa stretch - - --tempo 2 --format mkv | cat > piped.mkv`);
  expectTimes(box.flashSeconds('piped.mkv'), at(2), 0.002);
  writeFileSync(box.path(input), box.read('in.mp4'));
  chmodSync(box.path(input), 0o600);
  const fractions = [];
  await stretchFile(box.path(input), box.path(output), {
    endSeconds: 2,
    onProgress: ({ fraction }) => fractions.push(fraction),
  });
  expectTimes(box.flashSeconds(output), [1], 0.002);
  expect(statSync(box.path(output)).mode & 0o077).toBe(0);
  expect([fractions, fractions.at(-1)]).toEqual([fractions.toSorted((a, b) => a - b), 1]);
});

testWithProgram('ffmpeg', 'what is refused or stopped leaves nothing', async () => {
  const box = filmBox({ 'list.mp4': "ffconcat version 1.0\nfile 'in.mp4'\n" });
  box.must(`ff ${BOTH} in.mp4; ff ${flashes(TIMES)} mute.mp4; ff -f lavfi -i color=red:8x8 -frames:v 1 cover.png
    ff ${beeps(TIMES)} -i cover.png -map 0 -map 1 -c:v copy -disposition:v attached_pic song.m4a`);
  writeFileSync(
    box.path('bare'),
    '#!/bin/sh\ncase "$*" in *-encoders) echo " A..... aac AAC";; *) exec ffmpeg "$@";; esac\n',
    { mode: 0o755 },
  );
  const before = box.list();
  vi.stubEnv('TMPDIR', box.path(''));
  onTestFinished(() => vi.unstubAllEnvs());
  const run = (name, options) => stretchFile(box.path(name), box.path('out.mp4'), options);
  await expect(run('in.mp4', { reverse: true })).rejects.toMatchObject({ option: 'reverse' });
  await expect(run('in.mp4', { bitDepth: 24 })).rejects.toMatchObject({ option: 'bitDepth' });
  await expect(run('song.m4a')).rejects.toThrow(/has no picture.*\.m4a/);
  await expect(run('mute.mp4')).rejects.toThrow(/holds no audio/);
  await expect(run('list.mp4')).rejects.toThrow(/cannot read it as a film/);
  for (const stopAt of [0, 0.6]) {
    const control = new AbortController();
    const onProgress = ({ fraction }) => fraction > stopAt && control.abort(new Error('Enough'));
    await expect(run('in.mp4', { endSeconds: 3, signal: control.signal, onProgress })).rejects.toThrow('Enough');
  }
  vi.stubEnv('GLISSA_FFMPEG', box.path('bare'));
  await expect(run('in.mp4', { endSeconds: 3 })).rejects.toThrow(/built without libx264/);
  vi.stubEnv('GLISSA_FFMPEG', box.path('ffmpeg'));
  await expect(run('in.mp4')).rejects.toThrow(/films through FFmpeg.*apt install ffmpeg/);
  expect(box.list()).toEqual(before);
});

testWithProgram('ffmpeg', 'in a batch a film stays a film, and sound stays sound', () => {
  const box = filmBox();
  box.must(`mkdir in; ff ${BOTH} in/a.mp4 -c:a flac in/b.mkv -vn in/c.mp4
    glissa batch stretch in --out-dir out --tempo 1.25,2; glissa batch stretch in --out-dir sound --format wav`);
  expect(
    box
      .shell('ls out/tempo-2 sound')
      .stdout.toString()
      .match(/\b[abc]\.\w+/g)
      .join(),
  ).toBe('a.mp4,b.mkv,c.m4a,a.wav,b.wav,c.wav');
  expectTimes(box.flashSeconds('out/tempo-2/a.mp4'), at(2), 0.002);
});

test('a stated frame rate never drifts by more than 10 ms', () => {
  const between = (min, max) => fc.double({ min, max, noNaN: true });
  const holds = (fps, seconds) => Math.abs(fpsOf(rateNear(fps, seconds)) / fps - 1) * seconds <= 0.010_001;
  fc.assert(fc.property(between(0.5, 3000), between(0, 40_000), holds), { seed: 1 });
  expect(rateNear((1.5 * 24_000) / 1001, 60)).toEqual({ frames: 36_000, seconds: 1001 });
});
