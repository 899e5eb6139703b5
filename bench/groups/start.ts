// What a command costs before it does any work. A user waits for it, so it goes by the clock.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { looped, write16BitWav } from '../audio.js';
import type { Group } from '../group.js';
import { fromRoot } from '../paths.js';
import { executeOrThrow } from '../rivals.js';

const ROUNDS = 30;

function clockMs(words: readonly string[]): number {
  const startMs = performance.now();
  executeOrThrow(process.execPath, words);
  return performance.now() - startMs;
}

export const start: Group = {
  name: 'start',
  title: 'glissa info on a WAV of one second, beside an empty Node program',
  rounds: ROUNDS,
  async rows(music, folder) {
    const [input, empty] = [join(folder, 'short.wav'), join(folder, 'empty.js')];
    await write16BitWav(input, looped(music, 1));
    writeFileSync(empty, '');
    const commands = [[fromRoot('dist/cli.cjs'), 'info', input], [empty]];
    // They take turns, so that a busy spell slows both.
    const turns = Array.from({ length: ROUNDS }, () => commands.map(clockMs));
    const [infoMs, emptyMs] = commands.map((_, index) => Math.min(...turns.map((timesMs) => timesMs[index])));
    const times = `${infoMs.toFixed(1)} ms against ${emptyMs.toFixed(1)} ms by the clock`;
    console.log(`  ${times}: ${(infoMs / emptyMs).toFixed(2)}× as long (the target is at most 2)`);
    return [];
  },
};
