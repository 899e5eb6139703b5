// An exported plugin's trip to Node and back. There is no peer: the measure is real time, so it goes by the clock.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { programPath } from '../../src/testing/program-path.js';
import type { Group } from '../group.js';
import { fromRoot } from '../paths.js';

const BLOCK_MS = (1000 * 128) / 48_000;
const BLOCKS = 4000;
const ROUNDS = 3;

function report(signedMs: readonly number[]): string {
  // A silent block may return at once, but it made no trip in time, so it counts as the slowest.
  const timesMs = signedMs.filter((timeMs) => timeMs >= 0).sort((a, b) => a - b);
  const at = (share: number): string => {
    const timeMs = timesMs[Math.ceil(share * signedMs.length) - 1];
    if (timeMs === undefined) return 'too late';
    return `${(1000 * timeMs).toFixed(0)} µs (${((100 * timeMs) / BLOCK_MS).toFixed(1)}% of the block)`;
  };
  return `median ${at(0.5)}, 99th percentile ${at(0.99)}, ${signedMs.length - timesMs.length} late`;
}

export const exported: Group = {
  name: 'export',
  title: `the clipper as a CLAP plugin, ${BLOCKS} stereo blocks of 128 frames paced at 48 kHz`,
  rounds: ROUNDS,
  rows(_music, folder) {
    if (!programPath('cc')) {
      console.log('  This group is skipped: it needs cc');
      return [];
    }
    const host = join(folder, 'host');
    execFileSync('cc', ['-O2', '-pthread', fromRoot('src/testing/export-host.c'), '-o', host, '-ldl']);
    const words = [
      'plugin',
      'export',
      fromRoot('examples/plugins/clipper.ts'),
      '--out-dir',
      folder,
      '--format',
      'clap',
    ];
    execFileSync(process.execPath, [fromRoot('dist/cli.cjs'), ...words]);
    for (let round = 1; round <= ROUNDS; round++) {
      const times = execFileSync(host, [join(folder, 'clipper.clap'), 'activate', `pace ${BLOCKS}`, 'destroy']);
      console.log(`  Round ${round}, by the clock: ${report(JSON.parse(times.toString()))}`);
    }
    return [];
  },
};
