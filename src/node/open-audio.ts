import { GlissaError } from '../core/errors.js';
import { checkedSignal, type OpenedAudio, openRereadable } from '../pipeline/opened-audio.js';
import { Input } from './input.js';
import { pathOf } from './jobs/control.js';

function checkedPath(path: string | URL): string {
  if (!/^https?:\/\//.test(String(path))) return pathOf(path, 'openAudio');
  throw new GlissaError('BAD_OPTION', 'This openAudio takes a path. For a URL, use the one of glissa/formats.');
}

/** Neither opening nor reading a pipe can be called off, so they are left behind, and a late result is closed. */
function untilAborted<Result extends { close(): void }>(work: Promise<Result>, signal?: AbortSignal): Promise<Result> {
  if (!signal) return work;
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason);
    signal.addEventListener('abort', abort);
    work
      .then((result) => (signal.aborted ? result.close() : resolve(result)))
      .catch(reject)
      .finally(() => signal.removeEventListener('abort', abort));
  });
}

async function openPath(path: string, signal: AbortSignal | undefined): Promise<OpenedAudio> {
  const input = await Input.open(path);
  const file = {
    async reader() {
      // Reading a folder names the fault, where copying it would blame the temporary folder.
      if (!input.stats.isDirectory()) await input.spool();
      return input.reader();
    },
    widen: input.widen.bind(input),
    close: () => input.close(),
  };
  return openRereadable(file, signal);
}

/**
 * Opens a file of any length, to read blocks from any position in fixed memory. A pipe is first copied into the
 * temporary folder. Aborting `signal` closes the audio at any time, and what is being read is rejected with its reason.
 */
export async function openAudio(path: string | URL, options: { signal?: AbortSignal } = {}): Promise<OpenedAudio> {
  const signal = checkedSignal(options);
  return untilAborted(openPath(checkedPath(path), signal), signal);
}
