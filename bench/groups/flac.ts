// FLAC to WAV and back, beside the reference codec. That also checks the MD5 signature when it decodes; glissa does not.
import { join } from 'node:path';
import { looped, write16BitWav } from '../audio.js';
import type { Group, Rival, Row } from '../group.js';
import { fromRoot, GLISSA } from '../paths.js';
import { canTimeCommands, commandRival, execute } from '../rivals.js';

const SECONDS = 600;

/** Files are read asynchronously and a race is not, so this runs in a process of its own. */
function warmConversion(from: string, to: string): Rival {
  return {
    name: GLISSA,
    run() {
      const { status, stdout, stderr } = execute(process.execPath, [fromRoot('bench/drivers/flac.mjs'), from, to]);
      if (status !== 0) throw new Error(`Converting ${from} failed: ${stderr}`);
      return { cpuMs: Number(stdout) };
    },
  };
}

export const flac: Group = {
  name: 'flac',
  title: `${SECONDS / 60} minutes of 16-bit audio from file to file`,
  rounds: 3,
  async rows(music, folder) {
    const version = execute('flac', ['--version']);
    if (version.error || !canTimeCommands()) {
      console.log('  This group is skipped: it needs flac and GNU time (the packages flac and time)');
      return [];
    }
    const [plain, coded] = ['input.wav', 'input.flac'].map((name) => join(folder, name));
    await write16BitWav(plain, looped(music, SECONDS));
    execute('flac', ['-5', plain, '-o', coded]);

    const rowsFor = (title: string, flag: string, from: string, extension: string): Row[] => {
      const [ours, theirs] = ['ours', 'theirs'].map((name) => join(folder, `${name}.${extension}`));
      const peer = commandRival(`${version.stdout.trim()} ${flag}`, ['flac', flag, '-s', '-f', from, '-o', theirs]);
      const whole = commandRival(GLISSA, [
        process.execPath,
        fromRoot('dist/cli.cjs'),
        'stretch',
        from,
        ours,
        '--overwrite',
      ]);
      return [
        { title: `${title}, warm`, inputSeconds: SECONDS, ours: warmConversion(from, ours), peers: [peer] },
        { title: `${title}, as a whole command`, inputSeconds: SECONDS, ours: whole, peers: [peer] },
      ];
    };
    return [...rowsFor('FLAC to WAV', '-d', coded, 'wav'), ...rowsFor('WAV to FLAC', '-5', plain, 'flac')];
  },
};
