import type { SingleBar } from 'cli-progress';
import { isTerminal } from '../node/descriptor.js';
import { removeUnfinished } from '../node/temporary.js';
import { clockText } from './report.js';

const STDERR = 2;
/** A job that is over by then never shows a bar, nor pays for loading one. */
const QUIET_MS = 200;
export const ENDING_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** A line on stderr that shows how far a job is, on a terminal only. It is wiped at the end. */
class Progress {
  private readonly showFromMs = isTerminal(STDERR) ? Date.now() + QUIET_MS : Infinity;
  private bar: SingleBar | undefined;

  /** Without a `fraction`, it shows only the audio written so far. */
  async update(outputSeconds: number, fraction: number | undefined): Promise<void> {
    if (!this.bar && Date.now() < this.showFromMs) return;
    const payload = { written: clockText(outputSeconds, 0) };
    if (!this.bar) {
      const { SingleBar } = await import('cli-progress');
      const format = fraction === undefined ? '{written} written' : '[{bar}] {percentage}%, {eta_formatted} left';
      // With `linewrap`, it changes no mode of the terminal, so a killed process leaves none to restore.
      this.bar = new SingleBar({ format, barsize: 30, clearOnComplete: true, linewrap: true, etaBuffer: 1000 });
      this.bar.start(1, fraction ?? 0, payload);
    }
    this.bar.update(fraction ?? 0, payload);
  }

  stop(): void {
    this.bar?.stop();
  }
}

/** Runs a job that writes a file. It shows its progress, and a signal that ends it leaves no part of the file. */
export function withProgress<Result>(job: (onProgress: Progress['update']) => Promise<Result>): Promise<Result> {
  const progress = new Progress();
  for (const signal of ENDING_SIGNALS) {
    process.once(signal, () => {
      removeUnfinished();
      progress.stop();
      // Dying of the signal itself tells a shell to stop its loop too.
      process.kill(process.pid, signal);
    });
  }
  return job(progress.update.bind(progress)).finally(() => progress.stop());
}
