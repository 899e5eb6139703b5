// Faults that users meet in other programs, tried on the commands whose own tests leave them out.
import { expect, test } from 'vitest';
import { sandbox } from '../src/testing/cli.js';
import { assertNear, gainDb, peak } from '../src/testing/measures.js';
import { sine } from '../src/testing/signals.js';
import { buildWav, parseWav } from '../src/testing/wav.js';

const sampleRate = 16_000;

function outputOf(line, samples) {
  const box = sandbox({ 'in.wav': buildWav({ sampleRate, format: 'f32', channelData: [samples, samples] }) });
  const { status, stderr } = box.glissa(line);
  expect(status, stderr).toBe(0);
  return Float32Array.from(parseWav(box.read('out.wav')).channelData[1]);
}

test.each([
  'tune in.wav out.wav',
  'fx in.wav out.wav --plugin pitch-shift --set semitones=2',
  'soundstretch in.wav out.wav -pitch=2',
  // Without the flag it lowers the gain, as the original does.
  'rubberband -q --ignore-clipping --pitch 2 in.wav out.wav',
])('%s takes 0 frames, and keeps a float tone that peaks at 2 up to its end, despite a NaN', (line) => {
  expect(outputOf(line, [])).toHaveLength(0);
  const tone = sine({ sampleRate, seconds: 0.5, hz: 440, amplitude: 2 });
  const output = outputOf(line, tone.with(500, Number.NaN));
  expect(output).toHaveLength(tone.length);
  expect(output.every(Number.isFinite)).toBe(true);
  assertNear(peak(output.subarray(4000, 6000)), 2, 0.1, 'peak');
  assertNear(gainDb(output.subarray(-160), tone), 0, 3, 'dB in the last 10 ms');
});
