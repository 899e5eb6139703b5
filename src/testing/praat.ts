import { expect } from 'vitest';
import { sandbox } from './cli.js';
import { buildWav } from './wav.js';

const SCRIPT = `Read from file: "in.wav"
To Pitch: 0.01, 65, 1100
frames = Get number of frames
for frame to frames
  seconds = Get time from frame number: frame
  hz = Get value in frame: frame, "Hertz"
  appendInfoLine: seconds, " ", hz
endfor`;

/** Praat's pitch every 10 ms, NaN where unvoiced. For use inside `testWithProgram('praat', …)`. */
export function praatPitch(samples: Float32Array, sampleRate: number): { seconds: number; hz: number }[] {
  const box = sandbox({ 'in.wav': buildWav({ sampleRate, channelData: [samples], format: 'f32' }), 'a.praat': SCRIPT });
  const words = ['--no-pref-files', `--pref-dir=${box.path('')}`, '--run', 'a.praat'];
  const { status, stdout, stderr } = box.run('praat', words);
  expect(status, stderr).toBe(0);
  const lines = stdout.toString().trim().split('\n');
  return lines.map((line) => line.split(' ').map(Number)).map(([seconds, hz]) => ({ seconds, hz }));
}
