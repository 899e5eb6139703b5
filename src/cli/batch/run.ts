// Runs a plan: what is not yet whole goes to the runner, and every result goes into the report.
import { join, relative, sep } from 'node:path';
import { say } from '../report.js';
import { JOB_VERSION, type Job, type JobResult, MAX_JOB_FILES, type Outcome } from './job.js';
import { type Entry, type Ledger, stampOf, UNFINISHED } from './ledger.js';
import { outputName, type Plan } from './plan.js';
import type { Runner } from './pool.js';
import { BatchProgress, weightOf } from './progress.js';

/** Small files go together up to this weight, which spares messages and still spreads the end over all workers. */
const JOB_WEIGHT = 4_000_000;
/** And so that a small batch is spread too, no job is more than this share of what the runner takes at a time. */
const JOB_SHARE = 1 / 8;

export interface Tally {
  done: number;
  skipped: number;
  failed: number;
  /** Not tried, since the disk was full. */
  left: number;
}

/** An input with outputs to make. */
interface Task {
  readonly input: string;
  readonly weight: number;
  readonly inputStamp: string;
  readonly variants: readonly number[];
}

export function reportName(name: string): string {
  return sep === '/' ? name : name.replaceAll(sep, '/');
}

export class BatchRun {
  readonly tally: Tally = { done: 0, skipped: 0, failed: 0, left: 0 };
  private readonly plan: Plan;
  private readonly ledger: Ledger;
  /** Of each variant. */
  private readonly settingsStamps: readonly string[];
  private readonly tasks: Task[] = [];
  private nextTask = 0;
  private totalWeight = 0;
  private isStopped = false;
  private isAbandoned = false;
  private progress: BatchProgress | undefined;

  constructor(plan: Plan, ledger: Ledger, settingsStamps: readonly string[]) {
    this.plan = plan;
    this.ledger = ledger;
    this.settingsStamps = settingsStamps;
    const all = plan.variants.map((_, index) => index);
    for (const input of plan.inputs) {
      const { bytes = 0, text: inputStamp = '' } = stampOf(input) ?? {};
      const variants = all.filter((variant) => !this.isWhole(input, inputStamp, variant));
      this.tally.skipped += all.length - variants.length;
      this.tally.left += variants.length;
      this.totalWeight += weightOf(bytes) * variants.length;
      if (variants.length > 0)
        this.tasks.push({
          input,
          weight: weightOf(bytes),
          inputStamp,
          variants: variants.length === all.length ? all : variants,
        });
    }
  }

  async run(runner: Runner): Promise<void> {
    const maxWeight = Math.min(JOB_WEIGHT, (JOB_SHARE * this.totalWeight) / runner.capacity);
    const lane = async (): Promise<void> => {
      while (this.nextTask < this.tasks.length && !this.isStopped) {
        const tasks = this.take(maxWeight);
        if (this.plan.isShared) await this.announce(tasks);
        const result = await runner.run(this.jobOf(tasks), this.settingsStamps.join());
        if (!this.isAbandoned) await this.record(tasks, result);
      }
    };
    this.progress = new BatchProgress(this.tally.left, this.totalWeight);
    await Promise.all(Array.from({ length: runner.capacity }, lane)).finally(() => this.abandon());
  }

  /** Takes no more results, since those of jobs that are cut off would read as failures. */
  abandon(): void {
    this.isStopped = true;
    this.isAbandoned = true;
    this.progress?.stop();
  }

  private nameOf(input: string, variant: number): string {
    return outputName(this.plan, input, this.plan.variants[variant]);
  }

  /** Undefined if the output is not there. */
  private stampsOf(input: string, inputStamp: string, variant: number): string | undefined {
    const output = stampOf(join(this.plan.folder, this.nameOf(input, variant)));
    return output && `${this.settingsStamps[variant]} ${inputStamp} ${output.text}`;
  }

  private isWhole(input: string, inputStamp: string, variant: number): boolean {
    const recorded = this.ledger.stampsOf(reportName(this.nameOf(input, variant)));
    return Boolean(recorded) && recorded === this.stampsOf(input, inputStamp, variant);
  }

  private take(maxWeight: number): Task[] {
    const taken: Task[] = [];
    for (let weight = 0; this.nextTask < this.tasks.length && taken.length < MAX_JOB_FILES; this.nextTask++) {
      const task = this.tasks[this.nextTask];
      weight += task.weight * task.variants.length;
      if (weight > maxWeight && taken.length > 0) break;
      taken.push(task);
    }
    return taken;
  }

  private jobOf(tasks: readonly Task[]): Job {
    const { command, variants, folder } = this.plan;
    const files = tasks.map(({ input, variants: wanted }) => ({
      input,
      outputs: wanted.map((variant) => ({ path: join(folder, this.nameOf(input, variant)), variant })),
    }));
    return { version: JOB_VERSION, command, variants: variants.map(({ flags }) => flags), files };
  }

  /** Names the outputs before they are made, or after a kill the next run would take them for inputs. */
  private announce(tasks: readonly Task[]): Promise<void> {
    const result = { status: 'failed', error: 'It was not finished.', stamps: UNFINISHED } as const;
    return this.ledger.add(
      tasks.flatMap(({ input, variants }) => variants.map((variant) => this.entryWith(input, variant, result))),
    );
  }

  private record(tasks: readonly Task[], result: JobResult): Promise<void> {
    const entries = tasks.flatMap((task, file) => {
      const ofFile = task.variants.map((variant, output) => this.entryOf(task, variant, result[file][output]));
      this.tell(task.input, ofFile);
      return ofFile;
    });
    return this.ledger.add(entries);
  }

  private entryOf({ input, inputStamp, weight }: Task, variant: number, outcome: Outcome): Entry {
    const stamps = this.stampsOf(input, inputStamp, variant);
    const error =
      outcome.error ??
      (stamps ? undefined : 'Its worker wrote an output that is not here. All machines must see the same storage.');
    const status = error === undefined ? 'done' : 'failed';
    this.tally[status]++;
    this.tally.left--;
    this.progress?.add(weight);
    this.isStopped ||= outcome.isDiskFull === true;
    // Where it failed, an earlier run's output may still lie there.
    const kept = stamps && status === 'failed' ? UNFINISHED : stamps;
    return this.entryWith(input, variant, { status, error, warnings: outcome.warnings, stamps: kept });
  }

  private entryWith(
    input: string,
    variant: number,
    { stamps, ...result }: Pick<Entry, 'status' | 'error' | 'warnings' | 'stamps'>,
  ): Entry {
    const { command, variants } = this.plan;
    const output = reportName(this.nameOf(input, variant));
    return { input, output, ...result, command, flags: variants[variant].flags, stamps };
  }

  /** What all outputs of a file have in common is said once. */
  private tell(input: string, entries: readonly Entry[]): void {
    const messages = new Set(
      entries.flatMap(({ error, warnings = [] }) => [
        ...warnings.map((text) => `warning: ${text}`),
        ...(error ? [`error: ${error}`] : []),
      ]),
    );
    if (messages.size > 0) this.progress?.wipe();
    const name = relative('', input).startsWith('..') ? input : relative('', input);
    for (const message of messages) {
      say(message.includes(input) ? message.replace(input, () => name) : message.replace(': ', () => `: ${name}: `));
    }
  }
}
