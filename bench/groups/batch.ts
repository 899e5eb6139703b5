// Batches, by the clock: they are about using every core.
import { linkSync, mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { AudioClip } from 'glissa';
import { looped, monoAt, write16BitWav } from '../audio.js';
import type { Group, Missing, Rival, Row } from '../group.js';
import { fromRoot, GLISSA } from '../paths.js';
import { byTheClock, canTimeCommands, commandRival, execute } from '../rivals.js';

/** File systems limit the links to one file, and slow down in a very large folder. */
const FOLDER_FILES = 1000;

/** Links to one file, which cost no disk. */
async function makeCorpus(folder: string, clip: AudioClip, count: number): Promise<string> {
  for (let index = 0; index < count; index++) {
    const [part, name] = [join(folder, `${Math.floor(index / FOLDER_FILES)}`), index % FOLDER_FILES];
    if (name === 0) {
      mkdirSync(part, { recursive: true });
      await write16BitWav(join(part, '0.wav'), clip);
    } else linkSync(join(part, '0.wav'), join(part, `${name}.wav`));
  }
  return folder;
}

/** By the clock, with an empty output folder each time. Its time counts `scale` times. */
function batchRival(name: string, words: readonly string[], outputFolder: string, scale = 1): Rival {
  const rival = byTheClock(commandRival(name, words));
  return {
    name,
    run() {
      rmSync(outputFolder, { recursive: true, force: true });
      for (const part of ['0', '1']) mkdirSync(join(outputFolder, part), { recursive: true });
      const { cpuMs, peakBytes } = rival.run();
      return { cpuMs: scale * cpuMs, peakBytes };
    },
  };
}

function sox(corpus: string, output: string): Rival | Missing {
  const { error, stdout } = execute('sox', ['--version']);
  if (error) return { name: 'SoX', missing: 'the package sox' };
  const script = 'cd "$0" && find . -name "*.wav" | xargs -P2 -I{} sox {} -r 16000 -c 1 "$1/{}"';
  return batchRival(`xargs -P2 sox ${/v(\d[\d.]*)/.exec(stdout)?.[1]}`, ['sh', '-c', script, corpus, output], output);
}

export const batch: Group = {
  name: 'batch',
  title: 'whole batches, by the clock',
  rounds: 2,
  async rows(music, folder): Promise<Row[]> {
    if (!canTimeCommands()) {
      console.log('  This group is skipped: it needs GNU time (the package time)');
      return [];
    }
    const output = join(folder, 'output');
    const glissa = (name: string, corpus: string, line: string, scale?: number): Rival =>
      batchRival(
        name,
        [process.execPath, fromRoot('dist/cli.cjs'), 'batch', ...line.split(' '), corpus, '--out-dir', output],
        output,
        scale,
      );
    const corpusOf = (count: number, seconds: number): Promise<string> =>
      makeCorpus(join(folder, `${count}`), looped(music, seconds), count);
    const [short, songs, few, many] = [
      await makeCorpus(join(folder, 'short'), monoAt(music.sampleRate, music, 5), 2000),
      await corpusOf(200, 10),
      await corpusOf(10_000, 0.02),
      await corpusOf(100_000, 0.02),
    ];
    const resample = 'resample --sample-rate 16000 --channels 1 --jobs 2';
    return [
      {
        title: '2,000 five-second mono files to 16 kHz',
        inputSeconds: 10_000,
        ours: glissa(GLISSA, short, resample),
        peers: [sox(short, output)],
      },
      {
        title: '200 ten-second files at tempo 0.8, with --jobs 2',
        inputSeconds: 2000,
        ours: glissa(GLISSA, songs, 'stretch --tempo 0.8 --jobs 2'),
        peers: [glissa('--jobs 1', songs, 'stretch --tempo 0.8 --jobs 1')],
      },
      {
        title: '100,000 files of 20 ms',
        inputSeconds: 2000,
        ours: glissa(GLISSA, many, resample),
        peers: [glissa('10,000 of them, × 10', few, resample, 10)],
      },
    ];
  },
};
