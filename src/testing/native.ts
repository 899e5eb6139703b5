// Native plugins are loaded only in child processes, from the built package.
import { execFileSync, spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { deserialize, serialize } from 'node:v8';
import type * as node from '../node/index.js';
import type * as plugin from '../plugin/index.js';

export type Glissa = typeof node & typeof plugin;

export const PROBE_SOURCE = fileURLToPath(new URL('native-probe.c', import.meta.url));

const built = (name: string): string => JSON.stringify(new URL(`../../dist/${name}.js`, import.meta.url).href);

/** Runs `action` in a new process. It is sent as text, so it can use only its arguments. */
export function inChild<Given, Result>(
  given: Given,
  action: (glissa: Glissa, given: Given) => Promise<Result>,
  env: Readonly<Record<string, string>> = {},
): Result {
  // The result has a descriptor of its own, since plugins write to the standard streams.
  const program = `
    import { readFileSync, writeFileSync } from 'node:fs';
    import { deserialize, serialize } from 'node:v8';
    import * as node from ${built('node')};
    import * as plugin from ${built('plugin')};
    writeFileSync(3, serialize(await (${action})({ ...node, ...plugin }, deserialize(readFileSync(0)))));`;
  const { status, signal, stderr, output } = spawnSync(process.execPath, ['--input-type=module', '-e', program], {
    input: serialize(given),
    stdio: ['pipe', 'ignore', 'pipe', 'pipe'],
    env,
    maxBuffer: 2 ** 26,
    timeout: 60_000,
  });
  if (status !== 0) throw new Error(`The child ended with ${signal ?? status}: ${stderr}`);
  return deserialize(output[3] as Buffer);
}

/** Compiles native-probe.c. Without a format, it gives a library that is no plugin. */
export function buildProbe(path: string, format: 'CLAP' | 'VST2' | 'NONE', ...flags: string[]): string {
  execFileSync('cc', ['-shared', '-fPIC', '-w', `-D${format}`, ...flags, '-o', path, PROBE_SOURCE]);
  return path;
}
