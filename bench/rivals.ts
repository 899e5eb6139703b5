// The three kinds of rival: a function in this process, a native library behind a driver, and a whole command.
import { type SpawnSyncReturns, spawnSync } from 'node:child_process';
import { statSync } from 'node:fs';
import type { AudioClip, Processor } from 'glissa';
import type { Missing, Rival } from './group.js';
import { fromRoot, GLISSA } from './paths.js';

/** For every stream, ours and the peers'. Large enough to hide the cost of a call, and small enough for the cache. */
export const BLOCK_FRAMES = 4096;
/** Settings such as extra CA certificates can triple Node's start-up. */
const BARE_ENVIRONMENT = { PATH: process.env.PATH };
/** Runs before the first that counts, in which V8 compiles the hot code. */
const WARM_UP_RUNS = 2;

export function execute(program: string, words: readonly string[]): SpawnSyncReturns<string> {
  return spawnSync(program, words, { env: BARE_ENVIRONMENT, encoding: 'utf8' });
}

export function executeOrThrow(program: string, words: readonly string[]): SpawnSyncReturns<string> {
  const result = execute(program, words);
  if (result.status !== 0) throw new Error(`${program} ${words.join(' ')} failed: ${result.error ?? result.stderr}`);
  return result;
}

export function warmRival(job: () => unknown): Rival {
  let warmUpRuns = WARM_UP_RUNS;
  return {
    name: GLISSA,
    run() {
      for (; warmUpRuns > 0; warmUpRuns--) job();
      const before = process.cpuUsage();
      job();
      const { user, system } = process.cpuUsage(before);
      return { cpuMs: (user + system) / 1000 };
    },
  };
}

/** Streams a clip through `processor`, and copies the output into one block again and again. */
export function streamThrough(processor: Processor, { channelData }: AudioClip): void {
  const frames = channelData[0].length;
  const block = Array.from({ length: processor.outputChannels }, () => new Float32Array(BLOCK_FRAMES));
  for (let start = 0; start < frames; start += BLOCK_FRAMES) {
    processor.write(channelData, Math.min(BLOCK_FRAMES, frames - start), start);
    while (processor.read(block) > 0);
  }
  processor.end();
  while (processor.read(block) > 0);
}

export interface NativeLibrary {
  readonly name: string;
  /** The name of its file in bench/drivers, without `.cpp`. */
  readonly driver: string;
  readonly linkFlag: string;
  readonly debianPackage: string;
}

/** Compiles the library's driver if it is out of date. Returns a maker of rivals from the driver's arguments. */
export function nativeRivals(library: NativeLibrary): (words: readonly (string | number)[]) => Rival | Missing {
  const { name, driver, linkFlag, debianPackage } = library;
  const [source, header] = [`${driver}.cpp`, 'driver.h'].map((file) => fromRoot(`bench/drivers/${file}`));
  const program = fromRoot(`build/bench-${driver}`);
  const changedMs = (path: string): number => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  const isFresh = changedMs(program) > Math.max(changedMs(source), changedMs(header));
  if (!isFresh || execute(program, []).status !== 0) {
    const compiler = process.env.CXX ?? 'g++';
    const { error, status, stderr } = spawnSync(compiler, ['-O2', '-std=c++17', source, '-o', program, linkFlag]);
    if (error) return () => ({ name, missing: `the compiler ${compiler}` });
    const complaint = /error.*/.exec(`${stderr}`)?.[0];
    if (status !== 0) return () => ({ name, missing: `the package ${debianPackage} (${complaint})` });
  }
  const version = executeOrThrow(program, []).stdout.trim();
  return (words) => ({
    name: `${name} ${version}`,
    run: () => ({ cpuMs: Number(executeOrThrow(program, words.map(String)).stdout) }),
  });
}

/** Node cannot ask what a child process used, so commands run under GNU time. */
export function canTimeCommands(): boolean {
  return execute('time', ['-f', '%M', 'true']).status === 0;
}

export function commandRival(name: string, words: readonly string[]): Rival {
  return {
    name,
    run() {
      const { stderr } = executeOrThrow('time', ['-f', '%U %S %M', ...words]);
      const [userSeconds, systemSeconds, peakKibibytes] = stderr.trim().split(/\s/).slice(-3).map(Number);
      return { cpuMs: 1000 * (userSeconds + systemSeconds), peakBytes: 1024 * peakKibibytes };
    },
  };
}

/** The time by the clock stands in the place of CPU time, for a job that is about using every core. */
export function byTheClock(rival: Rival): Rival {
  return {
    name: rival.name,
    run() {
      const startMs = performance.now();
      const { peakBytes } = rival.run();
      return { cpuMs: performance.now() - startMs, peakBytes };
    },
  };
}
