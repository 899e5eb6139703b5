// Beats and key against aubio's beat tracker, as whole commands.
import { join } from 'node:path';
import { looped, write16BitWav } from '../audio.js';
import type { Group, Missing, Rival } from '../group.js';
import { fromRoot, GLISSA } from '../paths.js';
import { canTimeCommands, commandRival, execute } from '../rivals.js';

const SECONDS = 240;

function aubiotrack(input: string): Rival | Missing {
  if (execute('aubiotrack', ['-h']).error) return { name: 'aubiotrack', missing: 'the package aubio-tools' };
  return commandRival('aubiotrack', ['aubiotrack', '-i', input]);
}

export const beats: Group = {
  name: 'beats',
  title: `finding beats in a ${SECONDS / 60}-minute 16-bit WAV, as whole commands`,
  rounds: 5,
  async rows(music, folder) {
    if (!canTimeCommands()) {
      console.log('  This group is skipped: it needs GNU time (the package time)');
      return [];
    }
    const input = join(folder, 'song.wav');
    await write16BitWav(input, looped(music, SECONDS));
    return [['beats'], ['info', '--bpm', '--key']].map((words) => ({
      title: `glissa ${words.join(' ')}`,
      inputSeconds: SECONDS,
      ours: commandRival(GLISSA, [process.execPath, fromRoot('dist/cli.cjs'), ...words, input]),
      peers: [aubiotrack(input)],
    }));
  },
};
