// Which output each input gets. Nothing is written until all of it is known to be sound.
import { extname, join, relative } from 'node:path';
import { GlissaError } from '../../core/errors.js';
import { OUTPUT_FORMATS } from '../../formats/writers.js';
import type { BatchCommand } from './job.js';
import { isInside, realPathOf } from './paths.js';
import type { Variant } from './variants.js';

/** These systems' usual disks take names that differ only in case or in accents' form for one. */
const FOLDS_NAMES = process.platform === 'darwin' || process.platform === 'win32';

export interface Plan {
  readonly command: BatchCommand;
  readonly inputs: readonly string[];
  /** Outputs lie in `folder` as their inputs do in `base`. */
  readonly base: string;
  readonly folder: string;
  /** Whether the inputs lie in `folder` too, so that only the report tells outputs from them. */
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

function keyOf(path: string): string {
  return FOLDS_NAMES ? path.normalize().toLowerCase() : path;
}

/** Refuses two inputs with one output, and an output that is an input or one of `otherInputs`. */
export function checkPlan(plan: Plan, otherInputs: readonly string[]): void {
  const { inputs, base, folder, variants } = plan;
  const outside = inputs.find((input) => !isInside(base, input));
  if (outside) throw new GlissaError('BAD_OPTION', `${outside} is not in ${base}, which --base names.`);
  const realFolder = realPathOf(folder);
  const reals = [...inputs, ...otherInputs].map(realPathOf).filter((real) => isInside(realFolder, real));
  const taken = new Set(reals.map((real) => keyOf(relative(realFolder, real))));
  for (const variant of variants) {
    const makers = new Map<string, string>();
    for (const input of inputs) {
      const name = outputName(plan, input, variant);
      const other = makers.get(keyOf(name));
      if (other) {
        throw new GlissaError(
          'BAD_OPTION',
          `${other} and ${input} would both be written to ${join(folder, name)}. Rename one, or leave it out.`,
        );
      }
      if (taken.has(keyOf(name))) {
        throw new GlissaError(
          'BAD_OPTION',
          `${join(folder, name)} is an input, which is never replaced. Name another --out-dir.`,
        );
      }
      makers.set(keyOf(name), input);
    }
  }
}
