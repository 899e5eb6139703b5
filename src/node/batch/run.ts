// Runs a plan: what is not yet whole goes to the runner, and every result goes into the report.

import { join, relative } from 'node:path';
import { show, worded } from '../../core/errors.js';
import type { JobOptions } from '../jobs/job.js';
import { type BatchJob, type BatchJobResult, JOB_VERSION, MAX_JOB_FILES, type Outcome } from './batch-job.js';
import type { BatchOptions, Say } from './options.js';
import { checkOwnership, isUnmarkable, type Occupied } from './ownership.js';
import { type Item, optionsOf, outputName, type Plan, type Variant, writesAudio } from './plan.js';
import type { Runner } from './pool.js';
import { type Entry, KEPT, type ReportFile, reportName, stampOf, UNFINISHED } from './report-file.js';
import type { SettingsStamps } from './stamps.js';

/** What opening and writing a file costs, in the bytes of input that take as long. */
const FILE_BYTES = 50_000;
/** Small files go together up to this weight, which spares messages and still spreads the end over all workers. */
const JOB_WEIGHT = 4_000_000;
/** And so that a small batch is spread too, no job is more than this share of what the runner takes at a time. */
const JOB_SHARE = 1 / 8;
/** A line of the report holds no array longer than this, such as the points of a map. */
const MAX_REPORTED_VALUES = 32;

/** How the messages and the report speak of options, where that is not by their own names. */
export interface Wording {
  nameOf?(option: string): string;
  flagsOf?(options: JobOptions): Entry['flags'];
}

interface RunHooks extends Wording, Pick<BatchOptions, 'onProgress'> {
  readonly say: Say;
}

/** An input with outputs to make. */
interface Task {
  readonly item: Item;
  /** How much of the batch each of them is. */
  readonly weight: number;
  readonly inputStamp: string;
  readonly variants: readonly Variant[];
}

function reportedOptions(options: JobOptions): JobOptions {
  const isLong = (value: unknown): boolean =>
    Array.isArray(value) ? value.length > MAX_REPORTED_VALUES : typeof value === 'object';
  return Object.fromEntries(
    Object.entries(options).map(([option, value]) => [option, isLong(value) ? show(value) : value]),
  );
}

export class BatchRun {
  readonly counts = { done: 0, skipped: 0, failed: 0, left: 0 };
  private readonly plan: Plan;
  private readonly reportFile: ReportFile;
  private readonly settingsStamps: SettingsStamps;
  private readonly hooks: RunHooks;
  private readonly tasks: Task[] = [];
  /** By output that is to be made: the stamp of the file that was there at the start. */
  private readonly found = new Map<string, string>();
  private nextTask = 0;
  private totalWeight = 0;
  private doneWeight = 0;
  private isStopped = false;
  private isAbandoned = false;

  constructor(plan: Plan, reportFile: ReportFile, settingsStamps: SettingsStamps, hooks: RunHooks) {
    this.plan = plan;
    this.reportFile = reportFile;
    this.settingsStamps = settingsStamps;
    this.hooks = hooks;
    const all = plan.variants;
    for (const item of plan.items) {
      const { bytes = 0, text: inputStamp = '' } = stampOf(item.input) ?? {};
      const weight = bytes + FILE_BYTES;
      const variants = all.filter((variant) => !this.survey(item, inputStamp, variant));
      this.counts.skipped += all.length - variants.length;
      this.counts.left += variants.length;
      this.totalWeight += weight * variants.length;
      if (variants.length > 0)
        this.tasks.push({ item, weight, inputStamp, variants: variants.length === all.length ? all : variants });
    }
  }

  /** Refuses, before any work, to replace what is not the batch's own. */
  async checkOutputs(): Promise<void> {
    if (!this.plan.overwrite) await checkOwnership(this.occupied());
  }

  async run(runner: Runner): Promise<void> {
    const maxWeight = Math.min(JOB_WEIGHT, (JOB_SHARE * this.totalWeight) / runner.capacity);
    const lane = async (): Promise<void> => {
      while (this.nextTask < this.tasks.length && !this.isStopped) {
        const tasks = this.take(maxWeight);
        await this.announce(tasks);
        const job = this.jobOf(tasks);
        const result = await runner.run(
          job,
          job.variants.map((options) => this.settingsStamps.of(options)),
        );
        if (!this.isAbandoned) await this.record(tasks, result);
      }
    };
    this.showProgress();
    await Promise.all(Array.from({ length: runner.capacity }, lane)).finally(() => this.abandon());
  }

  /** Takes no more results, since those of jobs that are cut off would read as failures. */
  abandon(): void {
    this.isStopped = true;
    this.isAbandoned = true;
  }

  private showProgress(): void {
    this.hooks.onProgress?.({
      ...this.counts,
      fraction: this.totalWeight > 0 ? this.doneWeight / this.totalWeight : 1,
    });
  }

  private stampsOf(item: Item, inputStamp: string, variant: Variant, outputStamp: string): string {
    return `${this.settingsStamps.of(optionsOf(item, variant))} ${inputStamp} ${outputStamp}`;
  }

  /** The stamp of the batch's own earlier file. With `overwrite`, nobody has looked whose it is. */
  private earlierStamp(name: string): string | undefined {
    const found = this.found.get(name);
    if (!this.plan.overwrite) return found;
    const recorded = this.reportFile.stampsOf(reportName(name));
    return recorded === UNFINISHED ? found : recorded?.split(' ').at(-1) || undefined;
  }

  private unfinishedStamps(name: string): string {
    return `${UNFINISHED} ${this.earlierStamp(name) ?? 'new'}`;
  }

  /** Of an output that failed, though a file with `stamp` lies there. That may be the work of a worker that then died. */
  private failedStamps(name: string, stamp: string, { isInTheWay }: Outcome): string | undefined {
    if (!isInTheWay && stamp !== this.found.get(name)) return this.unfinishedStamps(name);
    const earlier = this.earlierStamp(name);
    return earlier && `${KEPT} ${earlier}`;
  }

  /** Whether an output is whole. If not, it notes the file that lies there. */
  private survey(item: Item, inputStamp: string, variant: Variant): boolean {
    const name = outputName(this.plan, item, variant);
    const output = stampOf(join(this.plan.folder, name));
    if (!output) return false;
    if (this.reportFile.stampsOf(reportName(name)) === this.stampsOf(item, inputStamp, variant, output.text))
      return true;
    if (output.bytes > 0) this.found.set(name, output.text);
    return false;
  }

  private *occupied(): Generator<Occupied> {
    const { plan } = this;
    const kind = writesAudio(plan.command) ? 'audio' : 'text';
    for (const { item, variants } of this.found.size > 0 ? this.tasks : []) {
      for (const variant of variants) {
        const name = outputName(plan, item, variant);
        const stamp = this.found.get(name);
        const recorded = this.reportFile.stampsOf(reportName(name));
        if (stamp) yield { path: join(plan.folder, name), stamp, kind, options: optionsOf(item, variant), recorded };
      }
    }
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

  private jobOf(tasks: readonly Task[]): BatchJob {
    const { plan } = this;
    // Inputs without options of their own share the variants'.
    const indexes = new Map<JobOptions, number>();
    const files = tasks.map(({ item, variants }) => ({
      input: item.input,
      outputs: variants.map((variant) => {
        const options = optionsOf(item, variant);
        const index = indexes.get(options) ?? indexes.size;
        indexes.set(options, index);
        const name = outputName(plan, item, variant);
        return { path: join(plan.folder, name), variant: index, replaces: this.found.get(name) };
      }),
    }));
    const { command, folder, overwrite } = plan;
    return { version: JOB_VERSION, command, variants: [...indexes.keys()], files, folder, overwrite };
  }

  /** Names outputs before they are made, where after a kill the next run would take them for inputs or a user's files. */
  private async announce(tasks: readonly Task[]): Promise<void> {
    const entries = tasks.flatMap(({ item, variants }) =>
      variants.flatMap((variant) => {
        const name = outputName(this.plan, item, variant);
        const isKnownByMark =
          !this.reportFile.stampsOf(reportName(name)) && !isUnmarkable(name, optionsOf(item, variant));
        if (isKnownByMark && !this.plan.isShared) return [];
        const stamps = this.unfinishedStamps(name);
        return this.entryWith(item, variant, { status: 'failed', error: 'It was not finished.', stamps });
      }),
    );
    if (entries.length > 0) await this.reportFile.add(entries);
  }

  private async record(tasks: readonly Task[], result: BatchJobResult): Promise<void> {
    const entries = tasks.flatMap((task, file) =>
      task.variants.map((variant, output) => this.entryOf(task, variant, result[file][output])),
    );
    await this.reportFile.add(entries);
    for (const entry of entries) this.report(entry);
    this.showProgress();
  }

  private entryOf({ item, inputStamp, weight }: Task, variant: Variant, outcome: Outcome): Entry {
    const { nameOf } = this.hooks;
    const name = outputName(this.plan, item, variant);
    const stamp = stampOf(join(this.plan.folder, name))?.text;
    const missing = stamp
      ? undefined
      : 'Its worker wrote an output that is not here. All machines must see the same storage.';
    const error = outcome.error === undefined ? missing : worded(outcome.error, nameOf);
    const status = error === undefined ? 'done' : 'failed';
    this.counts[status]++;
    this.counts.left--;
    this.doneWeight += weight;
    this.isStopped ||= outcome.isDiskFull === true;
    return this.entryWith(item, variant, {
      status,
      durationSeconds: status === 'done' ? outcome.durationSeconds : undefined,
      error,
      warnings: outcome.warnings?.map((warning) => worded(warning, nameOf)),
      stamps:
        stamp &&
        (status === 'done' ? this.stampsOf(item, inputStamp, variant, stamp) : this.failedStamps(name, stamp, outcome)),
    });
  }

  private entryWith(
    item: Item,
    variant: Variant,
    { stamps, ...result }: Omit<Entry, 'input' | 'output' | 'command' | 'options'>,
  ): Entry {
    const { plan } = this;
    const output = reportName(outputName(plan, item, variant));
    const options = optionsOf(item, variant);
    const ran = { command: plan.command, options: reportedOptions(options), flags: this.hooks.flagsOf?.(options) };
    return { input: item.input, output, ...result, ...ran, stamps };
  }

  /** Each message names its input, as briefly as the working folder allows. */
  private report({ input, error, warnings = [] }: Entry): void {
    if (error === undefined && warnings.length === 0) return;
    const name = relative('', input).startsWith('..') ? input : relative('', input);
    const withName = (text: string): string =>
      text.includes(input) ? text.replace(input, () => name) : `${name}: ${text}`;
    for (const warning of warnings) this.hooks.say('warning', withName(warning));
    if (error !== undefined) this.hooks.say('error', withName(error));
  }
}
