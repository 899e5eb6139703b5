import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Points } from '../core/points.js';
import { Stretcher } from '../index.js';
import { forAll, ratioBetween } from '../testing/properties.js';
import { fitTimeMap } from './fit-time-map.js';

const sampleRate = 44_100;
const pointAt = ([input, output]: number[]) => ({
  inputSeconds: input / sampleRate,
  outputSeconds: output / sampleRate,
});

const packed = (points) =>
  points.reduce((all, point) => all.add(point.inputSeconds, point.outputSeconds), new Points().add(0, 0));

function fit(end: number[], ...lines: number[][]) {
  const { points, missed } = fitTimeMap(packed(lines.map(pointAt)), pointAt(end), sampleRate);
  const frames = [...points].slice(1).map((point) => point.map((seconds) => Math.round(seconds * sampleRate)));
  return { text: frames.join(' '), missed };
}

test('a map that can be played is kept', () => {
  expect(fit([9000, 7000], [1000, 3000], [9000, 7000])).toEqual({ text: '1000,3000 9000,7000', missed: 0 });
});

test('a hold and a jump are played at the limits of the tempo', () => {
  expect(fit([9000, 9000], [1000, 1000], [1000, 3000]).text).toBe('1000,1000 1040,3001 9000,9000');
  expect(fit([9000, 9000], [1000, 1000], [3000, 1000]).text).toBe('1000,1000 3001,1040 9000,9000');
});

test('the total length overrules the last line', () => {
  expect(fit([9000, 8000], [1000, 3000], [9000, 5000])).toEqual({ text: '1000,3000 9000,8000', missed: 1 });
});

test('any map that does not run backwards gives the total length exactly', () => {
  const step = fc.oneof(fc.constant(0), fc.nat(3), fc.nat(100_000));
  const cases = fc.tuple(fc.array(fc.tuple(step, step)), fc.nat(400_000), ratioBetween(0.02, 50));
  forAll(cases, 100, ([steps, frames, tempo]) => {
    let at = [0, 0];
    const lines = steps.map(([input, output]) => {
      at = [at[0] + input, at[1] + output];
      return pointAt(at);
    });
    const total = Math.round(frames / tempo);
    const { points } = fitTimeMap(packed(lines), pointAt([frames, total]), sampleRate);
    const timeMap = Array.from(points, ([inputSeconds, outputSeconds]) => ({ inputSeconds, outputSeconds }));
    expect(new Stretcher({ sampleRate, channels: 1, engine: 'fast', tempo, timeMap }).outputFrames(frames)).toBe(total);
  });
});
