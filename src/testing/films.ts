// Small films in which a flash and a beep come together, and what a player would make of them.
import { createHash } from 'node:crypto';
import { expect } from 'vitest';
import { sandbox } from './cli.js';

/** A black picture that is white for `seconds` from each of `times`, as a source of FFmpeg's. */
export function flashes(times, { length = 4, rate = '25', seconds = 0.2 } = {}) {
  const lit = times.map((time) => `between(t,${time - 0.001},${time + seconds - 0.002})`).join('+');
  return `-f lavfi -i "color=black:s=32x16:r=${rate}:d=${length},drawbox=c=white:t=fill:enable='${lit}'"`;
}

export function beeps(times, { length = 4, sampleRate = 48_000, seconds = 0.2 } = {}) {
  const heard = times.map((time) => `between(t,${time},${time + seconds})`).join('+');
  return `-f lavfi -i "aevalsrc='0.5*sin(2*PI*880*t)*(${heard})':s=${sampleRate}:d=${length}"`;
}

/** What ffprobe has said, by its words and the file's bytes. Starting it takes far longer than its work. */
const answers = new Map();

export function filmBox(files = {}) {
  const box = sandbox(files);
  const decode = (name, words) =>
    box.run('ffmpeg', ['-nostats', '-copyts', '-i', `file:${name}`, ...words.split(' '), '-']);
  const ask = (name, words) => {
    const key = `${words} ${createHash('sha256').update(box.read(name)).digest('hex')}`;
    if (!answers.has(key))
      answers.set(key, box.run('ffprobe', [...words.split(' '), `file:${name}`]).stdout.toString());
    return JSON.parse(answers.get(key));
  };
  return {
    ...box,
    /** Runs a script that must go well, in which FFmpeg is quiet, and returns what it warns of. */
    must(script) {
      const { status, stderr } = box.shell(`ff() { ffmpeg -v error -y "$@"; }\n${script}`);
      expect(status, stderr).toBe(0);
      return stderr;
    },
    probe(name) {
      return ask(name, '-v error -show_streams -show_format -show_chapters -of json');
    },
    /** The time and the checksum of each packet. */
    packets(name, streams = 'v:0') {
      const words = '-v error -show_data_hash crc32 -show_entries packet=pts_time,duration_time,data_hash -of json';
      return ask(name, `${words} -select_streams ${streams}`).packets.map(({ pts_time, duration_time, data_hash }) => ({
        seconds: Number(pts_time),
        length: Number(duration_time),
        hash: data_hash,
      }));
    },
    flashSeconds(name) {
      const { stderr } = decode(name, '-map 0:V:0 -vf showinfo -f null');
      const frames = [...stderr.matchAll(/pts_time:(\S+).*mean:\[(\d+)/g)].map((match) => match.slice(1).map(Number));
      return frames.filter(([, mean], at) => mean > 128 && !(frames[at - 1]?.[1] > 128)).map(([seconds]) => seconds);
    },
    beepSeconds(name, track = 0) {
      const { stdout, stderr } = decode(name, `-map 0:a:${track} -af ashowinfo -ac 1 -f s16le`);
      const [start, sampleRate] = /pts_time:(\S+).* rate:(\d+)/.exec(stderr).slice(1).map(Number);
      const times = [];
      for (let frame = 0, last = -Infinity; 2 * frame < stdout.length; frame++) {
        if (Math.abs(stdout.readInt16LE(2 * frame)) < 5000) continue;
        if (frame - last > 0.05 * sampleRate) times.push(start + frame / sampleRate);
        last = frame;
      }
      return times;
    },
  };
}

export function expectTimes(actual, expected, tolerance) {
  const shown = `${actual} for ${expected}`;
  expect(actual.length, shown).toBe(expected.length);
  for (const [at, time] of expected.entries())
    expect(Math.abs(actual[at] - time), shown).toBeLessThanOrEqual(tolerance);
}
