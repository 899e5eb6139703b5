// Which output each input gets. Nothing is written until all of it is known to be sound.
import { extname, join, relative } from 'node:path';
import { GlissaError } from '../../core/errors.js';
import { OUTPUT_FORMATS } from '../../formats/writers.js';
import type { BatchCommand } from './job.js';
import { isInside, keyOf, RealPaths } from './paths.js';
import type { Variant } from './variants.js';

export interface Plan {
  readonly command: BatchCommand;
  readonly inputs: readonly string[];
  /** Outputs lie in `folder` as their inputs do in `base`. */
  readonly base: string;
  readonly folder: string;
  /** Whether a later run may come upon the outputs while it looks for inputs, so that the report must tell them apart. */
  readonly isShared: boolean;
  readonly variants: readonly Variant[];
}

/** With its dot. An input keeps its own if glissa writes that format. */
function extensionFor(command: BatchCommand, format: string | true | undefined, inputExtension: string): string {
  if (format !== undefined) return `.${format}`;
  if (command === 'pitch') return '.csv';
  const bare = inputExtension.slice(1).toLowerCase();
  return OUTPUT_FORMATS.some(({ extensions }) => extensions.includes(bare)) ? inputExtension : '.wav';
}

/** From the output folder. */
export function outputName({ command, base }: Plan, input: string, { flags, folder }: Variant): string {
  const name = relative(base, input);
  const extension = extname(name);
  return join(
    folder,
    name.slice(0, name.length - extension.length) + extensionFor(command, flags['--format'], extension),
  );
}

/** Refuses two inputs with one output, and an output that is an input or one of `otherInputs`, by any name. */
export function checkPlan(plan: Plan, otherInputs: readonly string[]): void {
  const { inputs, base, folder, variants } = plan;
  const outside = inputs.find((input) => !isInside(base, input));
  if (outside) throw new GlissaError('BAD_OPTION', `${outside} is not in ${base}, which --base names.`);
  const reals = new RealPaths();
  const taken = new Map([...inputs, ...otherInputs].map((input) => [keyOf(reals.targetOf(input)), input]));
  for (const variant of variants) {
    const makers = new Map<string, string>();
    for (const input of inputs) {
      const output = join(folder, outputName(plan, input, variant));
      const key = keyOf(reals.targetOf(output));
      const other = makers.get(key);
      if (other) {
        throw new GlissaError(
          'BAD_OPTION',
          `${other} and ${input} would both be written to ${output}. Rename one, or leave it out.`,
        );
      }
      if (taken.has(key)) {
        const alias = taken.get(key) === output ? '' : `, the same file as ${taken.get(key)},`;
        throw new GlissaError(
          'BAD_OPTION',
          `${output}${alias} is an input, which is never replaced. Name another --out-dir, or move it away.`,
        );
      }
      makers.set(key, input);
    }
  }
}
