import { isatty } from 'node:tty';
import type { SingleBar } from 'cli-progress';
import { clockText } from './report.js';

const STDERR = 2;
/** A job that is over by then never shows a bar, nor pays for loading one. */
const QUIET_MS = 200;

/** A line on stderr that shows how far a job is, on a terminal only. It is wiped at the end. */
export class Progress {
  private readonly showFromMs = isatty(STDERR) ? Date.now() + QUIET_MS : Infinity;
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
