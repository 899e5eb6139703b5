// The default pitch tracker against Praat's autocorrelation method, over the same range and hop.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type AudioClip, resample, trackPitch } from 'glissa';
import { looped, write16BitWav } from '../audio.js';
import type { Group, Missing, Rival, Row } from '../group.js';
import { canTimeCommands, commandRival, execute, warmRival } from '../rivals.js';

const SECONDS = 60;
const RANGE = { minHz: 50, maxHz: 500 };
const SCRIPT = `form Track
  sentence Path
  integer Runs
endform
sound = Read from file: path$
for run to runs
  selectObject: sound
  To Pitch (ac): 0.01, ${RANGE.minHz}, 15, "no", 0.03, 0.45, 0.01, 0.35, 0.14, ${RANGE.maxHz}
endfor
`;
const PRAAT_RUNS = 3;

/** Praat has no library, so its start-up and reading are timed apart and taken off. */
function praat(scriptPath: string, soundPath: string): Rival | Missing {
  const { error, stdout } = execute('praat', ['--version']);
  if (error || !canTimeCommands()) return { name: 'Praat', missing: 'the packages praat and time' };
  const name = /Praat [\d.]+/.exec(stdout)?.[0] ?? 'Praat';
  const cpuMs = (runs: number): number =>
    commandRival(name, ['praat', '--run', scriptPath, soundPath, `${runs}`]).run().cpuMs;
  return { name, run: () => ({ cpuMs: (cpuMs(PRAAT_RUNS) - cpuMs(0)) / PRAAT_RUNS }) };
}

async function rowAt(sampleRate: number, input: AudioClip, folder: string): Promise<Row> {
  const mono = { sampleRate: input.sampleRate, channelData: input.channelData.slice(0, 1) };
  const clip = resample(looped(mono, SECONDS), { sampleRate });
  const [scriptPath, soundPath] = ['track.praat', `${sampleRate}.wav`].map((name) => join(folder, name));
  writeFileSync(scriptPath, SCRIPT);
  await write16BitWav(soundPath, clip);
  return {
    title: `trackPitch() at ${sampleRate} Hz, against To Pitch (ac)`,
    inputSeconds: SECONDS,
    ours: warmRival(() => trackPitch(clip, RANGE)),
    peers: [praat(scriptPath, soundPath)],
  };
}

export const pitch: Group = {
  name: 'pitch',
  title: `tracking ${RANGE.minHz} to ${RANGE.maxHz} Hz, warm, on ${SECONDS} s of the first channel`,
  rounds: 5,
  rows: async (input, folder) => [await rowAt(16_000, input, folder), await rowAt(44_100, input, folder)],
};
