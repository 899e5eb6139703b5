import { isTerminal } from '../../node/descriptor.js';
import { clockText } from '../report.js';

const STDERR = 2;
const DRAW_MS = 200;
const BAR_CELLS = 24;
/** What opening and writing a file costs, in the bytes of input that take as long. */
const FILE_BYTES = 50_000;

/** How much of a batch an output is. */
export function weightOf(inputBytes: number): number {
  return inputBytes + FILE_BYTES;
}

/** A line on stderr with the count and the time left, on a terminal only. Messages go above it. */
export class BatchProgress {
  private readonly totalCount: number;
  private readonly totalWeight: number;
  private readonly startMs = Date.now();
  private readonly timer: NodeJS.Timeout | undefined;
  private count = 0;
  private weight = 0;

  constructor(totalCount: number, totalWeight: number) {
    this.totalCount = totalCount;
    this.totalWeight = totalWeight;
    if (isTerminal(STDERR)) this.timer = setInterval(() => this.draw(), DRAW_MS);
  }

  add(weight: number): void {
    this.count++;
    this.weight += weight;
  }

  /** Clears the line, for a message or for good. */
  wipe(): void {
    if (this.timer) process.stderr.write('\r\x1b[K');
  }

  stop(): void {
    clearInterval(this.timer);
    this.wipe();
  }

  private draw(): void {
    const share = this.weight / this.totalWeight;
    const leftSeconds = ((Date.now() - this.startMs) / 1000) * (1 / share - 1);
    const bar = '█'.repeat(Math.round(BAR_CELLS * share)).padEnd(BAR_CELLS, '░');
    const left = share > 0 ? `, ${clockText(leftSeconds, 0)} left` : '';
    process.stderr.write(`\r\x1b[K[${bar}] ${this.count} of ${this.totalCount}${left}`);
  }
}
