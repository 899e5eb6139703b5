import { mkdtempSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { AudioClip } from 'glissa';
import { write16BitWav } from './audio.js';
import type { Missing, Rival } from './group.js';
import { canTimeCommands, commandRival, execute } from './rivals.js';

const RUNS = 3;

function scriptFor(command: string): string {
  return `form Job
  sentence Path
  integer Runs
endform
sound = Read from file: path$
for run to runs
  selectObject: sound
  ${command}
endfor
`;
}

/** One command on a sound. Praat has no library, so its start-up and reading are timed apart and taken off. */
export async function praatRival(command: string, clip: AudioClip, folder: string): Promise<Rival | Missing> {
  const { error, stdout } = execute('praat', ['--version']);
  if (error || !canTimeCommands()) return { name: 'Praat', missing: 'the packages praat and time' };
  const name = /Praat [\d.]+/.exec(stdout)?.[0] ?? 'Praat';
  const ownFolder = mkdtempSync(join(folder, 'praat-'));
  const [scriptPath, soundPath] = ['job.praat', 'sound.wav'].map((file) => join(ownFolder, file));
  writeFileSync(scriptPath, scriptFor(command));
  await write16BitWav(soundPath, clip);
  const cpuMs = (runs: number): number =>
    commandRival(name, ['praat', '--run', scriptPath, soundPath, `${runs}`]).run().cpuMs;
  return { name, run: () => ({ cpuMs: (cpuMs(RUNS) - cpuMs(0)) / RUNS }) };
}
