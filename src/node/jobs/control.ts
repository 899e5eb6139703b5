// From a program's arguments to a job's.
import { fileURLToPath } from 'node:url';
import { badOption, GlissaError, show, worded } from '../../core/errors.js';
import type { JobHooks, JobOptions } from './job.js';

/**
 * What every function on files takes. A path is a string or a `file:` URL, and `-` is the standard input or output. The
 * functions print nothing: what a command would say is in the result's `warnings`.
 */
export interface JobControl {
  /**
   * Stops the work. The promise is then rejected with its reason. No partial file is left, and an existing output stays
   * as it was.
   */
  signal?: AbortSignal;
  /**
   * Is called as the work goes on. `fraction` runs from 0 to 1, and is undefined while the input's length is not known.
   * Where the work takes two passes, as with `normalize`, `fraction` covers both and `outputSeconds` starts again.
   */
  onProgress?(progress: { outputSeconds: number; fraction: number | undefined }): void;
}

export const CONTROL_NAMES: readonly string[] = ['signal', 'onProgress'];

function asPath(path: unknown): string | undefined {
  if (path instanceof URL && path.protocol === 'file:') return fileURLToPath(path);
  return typeof path === 'string' && path !== '' && !path.includes('\0') ? path : undefined;
}

/** An argument of the function `owner`. */
export function pathOf(value: string | URL, owner: string): string {
  const path = asPath(value);
  if (path === undefined)
    throw new GlissaError('BAD_OPTION', `${owner} takes a path or a file: URL, got ${show(value)}.`);
  return path;
}

export function pathOption(value: string | URL, option: string): string {
  const path = asPath(value);
  if (path === undefined) throw badOption(option, value, `be a path or a file: URL, got ${show(value)}.`);
  return path;
}

/** Without those that are undefined, and with paths for URLs. */
export function plainOptions(options: object): JobOptions {
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  return Object.fromEntries(
    given.map(([option, value]) => [option, value instanceof URL ? pathOption(value, option) : value]),
  );
}

export function checkControl({ signal, onProgress }: { signal?: unknown; onProgress?: unknown }): void {
  if (signal !== undefined && typeof (signal as AbortSignal | null)?.throwIfAborted !== 'function')
    throw badOption('signal', signal, `be an AbortSignal, got ${show(signal)}.`);
  if (onProgress !== undefined && typeof onProgress !== 'function')
    throw badOption('onProgress', onProgress, `be a function, got ${show(onProgress)}.`);
  (signal as AbortSignal | undefined)?.throwIfAborted();
}

/** Runs a job under a program's control, and adds its warnings to its result. */
export async function controlled<Result>(
  control: JobControl,
  run: (hooks: JobHooks) => Promise<Result>,
): Promise<Result & { readonly warnings: readonly string[] }> {
  checkControl(control);
  const { signal, onProgress } = control;
  const warnings = new Set<string>();
  const result = await run({
    signal,
    warn: (message) => warnings.add(worded(message)),
    onProgress(outputSeconds, fraction) {
      onProgress?.({ outputSeconds, fraction });
      signal?.throwIfAborted();
    },
  });
  return { ...result, warnings: [...warnings] };
}
