// Which output each input gets. Nothing is written until all of it is known to be sound.
import { basename, extname, isAbsolute, join, relative } from 'node:path';
import { GlissaError, named, phrase } from '../../core/errors.js';
import { OUTPUT_FORMATS } from '../../formats/writers.js';
import type { JobCommand, JobOptions } from '../jobs/job.js';
import { isInside, keyOf, RealPaths } from './paths.js';
import { REPORT_NAME } from './report-file.js';

/** An input, and what it has of its own. */
export interface Item {
  readonly input: string;
  /** Its output's path within each variant's folder. */
  readonly output?: string;
  /** A film's own, or that of the format that keeps its codec, if glissa does not write its own. With the dot. */
  readonly extension?: string;
  /** They go before the variant's. */
  readonly options?: JobOptions;
  /** Where those were given, as a message says it. */
  readonly place?: string;
}

/** One of the outputs that every input gets. */
export interface Variant {
  /** Its folder within the output's, such as `rate-0.9`. Empty if it is the only one. */
  readonly folder: string;
  readonly options: JobOptions;
  /** The options in which it differs from the others. */
  readonly ownNames: readonly string[];
}

export interface Plan {
  readonly command: JobCommand;
  readonly items: readonly Item[];
  /** Outputs lie in `folder` as their inputs do in `base`. */
  readonly base: string;
  readonly folder: string;
  /** Whether a later run may come upon the outputs while it looks for inputs, so that the report must tell them apart. */
  readonly isShared: boolean;
  readonly variants: readonly Variant[];
  readonly overwrite: boolean;
}

const USUAL_EXTENSIONS: Partial<Record<JobCommand, string>> = { pitch: '.csv', beats: '.csv', info: '.json' };

export function writesAudio(command: JobCommand): boolean {
  return USUAL_EXTENSIONS[command] === undefined;
}

export function optionsOf(item: Item, variant: Variant): JobOptions {
  return item.options ? { ...variant.options, ...item.options } : variant.options;
}

/** Whether glissa writes the format of `extension`, which has its dot. */
export function isWritten(extension: string): boolean {
  const bare = extension.slice(1).toLowerCase();
  return OUTPUT_FORMATS.some(({ extensions }) => extensions.includes(bare));
}

/** With its dot. An input keeps its own if glissa writes that format. */
function extensionFor(command: JobCommand, item: Item, variant: Variant): string {
  const { format, bitDepth } = optionsOf(item, variant);
  // A table of notes is CSV, and a spreadsheet goes by the extension.
  if (format !== undefined) return format === 'notes' ? '.csv' : `.${format}`;
  const own = extname(item.input);
  // A depth asks for PCM.
  const other = (bitDepth === undefined && item.extension) || '.wav';
  return USUAL_EXTENSIONS[command] ?? (isWritten(own) ? own : other);
}

/** From the output folder. */
export function outputName({ command, base }: Plan, item: Item, variant: Variant): string {
  if (item.output !== undefined) return join(variant.folder, item.output);
  const name = relative(base, item.input);
  return join(variant.folder, name.slice(0, name.length - extname(name).length) + extensionFor(command, item, variant));
}

function checkPlace({ base }: Plan, { input, output, place }: Item): void {
  if (output === undefined && !isInside(base, input)) {
    const message = phrase`${input} is not in ${base}, which ${named('base')} names.`;
    throw new GlissaError('BAD_OPTION', message, { option: 'base', value: base });
  }
  if (output === undefined) return;
  const isWithin = !isAbsolute(output) && !output.split(/[\\/]/).includes('..');
  if (isWithin && extname(output) !== '' && basename(output) !== REPORT_NAME) return;
  const message = phrase`${place ?? input}: the output must be a file's name with its extension, within ${named('outDir')}, got ${output}.`;
  throw new GlissaError('BAD_OPTION', message, { option: 'output', value: output });
}

/** Refuses two inputs with one output, and an output that is an input or one of `otherInputs`, by any name. */
export function checkPlan(plan: Plan, otherInputs: readonly string[]): void {
  const { items, folder, variants } = plan;
  for (const item of items) checkPlace(plan, item);
  const reals = new RealPaths();
  const inputs = items.map(({ input }) => input).concat(otherInputs);
  const taken = new Map(inputs.map((input) => [keyOf(reals.targetOf(input)), input]));
  for (const variant of variants) {
    const makers = new Map<string, Item>();
    for (const item of items) {
      const output = join(folder, outputName(plan, item, variant));
      const key = keyOf(reals.targetOf(output));
      const other = makers.get(key);
      if (other) {
        const fix = item.place ? 'Give each an output of its own.' : 'Rename one, or leave it out.';
        const both = `${other.place ?? other.input} and ${item.place ?? item.input}`;
        throw new GlissaError('BAD_OPTION', `${both} would both be written to ${output}. ${fix}`);
      }
      if (taken.has(key)) {
        const alias = taken.get(key) === output ? '' : `, the same file as ${taken.get(key)},`;
        const message = phrase`${output}${alias} is an input, which is never replaced. Name another ${named('outDir')}, or move it away.`;
        throw new GlissaError('BAD_OPTION', message, { option: 'outDir', value: folder });
      }
      makers.set(key, item);
    }
  }
}
