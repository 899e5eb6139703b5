// Whole commands from file to file, with start-up, in a bare environment.
import { join } from 'node:path';
import { looped, write16BitWav } from '../audio.js';
import type { Group, Missing, Rival } from '../group.js';
import { fromRoot, GLISSA } from '../paths.js';
import { canTimeCommands, commandRival, execute } from '../rivals.js';

const SECONDS = 600;

function soundstretch(words: readonly string[]): Rival | Missing {
  const { error, stderr, stdout } = execute('soundstretch', []);
  if (error) return { name: 'soundstretch', missing: 'the package soundstretch' };
  const version = /v(\d[\d.]*)/.exec(stderr + stdout)?.[1] ?? '';
  return commandRival(`soundstretch ${version}`, ['soundstretch', ...words]);
}

export const command: Group = {
  name: 'command',
  title: `whole commands on a ${SECONDS / 60}-minute 16-bit WAV, with peak memory`,
  rounds: 3,
  async rows(music, folder) {
    if (!canTimeCommands()) {
      console.log('  This group is skipped: it needs GNU time (the package time)');
      return [];
    }
    const [input, ours, theirs] = ['input', 'ours', 'theirs'].map((name) => join(folder, `${name}.wav`));
    await write16BitWav(input, looped(music, SECONDS));
    const flags = ['--engine', 'fast', '--tempo', '0.8'];
    return [
      {
        title: `glissa stretch ${flags.join(' ')}`,
        inputSeconds: SECONDS,
        ours: commandRival(GLISSA, [process.execPath, fromRoot('dist/cli.cjs'), 'stretch', input, ours, ...flags]),
        peers: [soundstretch([input, theirs, '-tempo=-20'])],
      },
    ];
  },
};
