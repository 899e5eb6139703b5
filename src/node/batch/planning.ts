// From what a caller asks of a batch to its plan.

import { join, relative, resolve } from 'node:path';
import { GlissaError, named, phrase } from '../../core/errors.js';
import { prepareJob } from '../jobs/commands.js';
import { pathOption } from '../jobs/control.js';
import { type OptionKinds, pathsIn } from '../jobs/option-kinds.js';
import { findInputs, kindOf } from './inputs.js';
import { withKeptFormats } from './kept-format.js';
import { type BatchOptions, portableOptions, rowsIn, type Say, variantsOf } from './options.js';
import { realPathOf } from './paths.js';
import { checkPlan, type Item, optionsOf, outputName, type Plan, type Variant, writesAudio } from './plan.js';
import { type ReportFile, reportName } from './report-file.js';
import { atPlace, readRows } from './rows.js';
import type { SettingsStamps } from './stamps.js';

function checkedRow(row: Item, variants: readonly Variant[], kinds: OptionKinds, command: string): Item {
  if (kindOf(row.input) === 'folder') {
    throw new GlissaError('BAD_OPTION', `${row.input} is a folder. An input with options of its own must be a file.`);
  }
  const options = portableOptions(row.options ?? {}, kinds, command);
  const option = Object.keys(options).find((name) => variants.some(({ ownNames }) => ownNames.includes(name)));
  if (option === undefined) return { ...row, input: resolve(row.input), options };
  const message = phrase`${named(option)} has a value here, and several for every input. Give it in one place.`;
  throw new GlissaError('BAD_OPTION', message, { option, value: options[option] });
}

/** By input. One may have several rows, each with its own output. */
function checkedRows(
  given: readonly (string | Item)[],
  variants: readonly Variant[],
  kinds: OptionKinds,
  command: string,
): Map<string, Item[]> {
  const rows = new Map<string, Item[]>();
  for (const row of given) {
    if (typeof row === 'string') continue;
    try {
      const item = checkedRow(row, variants, kinds, command);
      const same = rows.get(item.input) ?? [];
      same.push(item);
      rows.set(item.input, same);
    } catch (error) {
      throw atPlace(row.place, error);
    }
  }
  return rows;
}

/** A wrong value is refused now, and not for each file. Returns the files that the options name. */
async function checkOptions(plan: Plan, kinds: OptionKinds, stamps: SettingsStamps, say: Say): Promise<Set<string>> {
  const { command, items, variants, folder } = plan;
  const plain = items.find((item) => !item.options) ?? (items.length === 0 ? { input: join(plan.base, 'none') } : []);
  const paths = new Set<string>();
  for (const item of [plain, items.filter((each) => each.options)].flat()) {
    for (const variant of variants) {
      const options = optionsOf(item, variant);
      try {
        await prepareJob({ command, output: join(folder, outputName(plan, item, variant)), options }, (message) =>
          say('warning', message),
        );
        await stamps.read(options);
      } catch (error) {
        throw atPlace(item.place, error);
      }
      for (const path of pathsIn(options, kinds)) paths.add(path);
    }
  }
  return paths;
}

export async function planBatch(
  batch: BatchOptions,
  kinds: OptionKinds,
  reportFile: ReportFile,
  stamps: SettingsStamps,
  say: Say,
): Promise<Plan> {
  const { command } = batch;
  const { folder } = reportFile;
  const variants = variantsOf(batch, kinds);
  const from = batch.from === undefined ? undefined : pathOption(batch.from, 'from');
  const [given, listed] = [rowsIn(batch), from === undefined ? [] : await readRows(from, kinds)];
  const rows = checkedRows(given.concat(listed), variants, kinds, command);
  const patterns = given.filter((row) => typeof row === 'string');
  const outputFolder = realPathOf(folder);
  const found = await findInputs(patterns, [...listed.filter((row) => typeof row === 'string'), ...rows.keys()], {
    outputFolder,
    isRaw: variants.some(({ options }) => options.raw !== undefined),
    isOutput: (path) => Boolean(reportFile.stampsOf(reportName(relative(outputFolder, path)))),
    warn: (message) => say('warning', message),
  });
  const plain = found.paths.flatMap((input) => rows.get(input) ?? { input });
  const items = writesAudio(command) ? await withKeptFormats(plain, variants, say) : plain;
  const base = batch.base === undefined ? found.base : resolve(pathOption(batch.base, 'base'));
  const plan = {
    command,
    items,
    base,
    folder,
    isShared: found.isShared,
    variants,
    overwrite: batch.overwrite === true,
  };
  const sideFiles = await checkOptions(plan, kinds, stamps, say);
  if (items.length === 0 && found.outputCount > 0) {
    const message = phrase`All the inputs are outputs of an earlier batch in ${folder}. To work on them, name another ${named('outDir')}.`;
    throw new GlissaError('BAD_OPTION', message, { option: 'outDir', value: batch.outDir });
  }
  const lists = from === undefined ? [] : [from];
  if (items.length === 0)
    throw new GlissaError('IO', `No audio files were found in ${[...patterns, ...lists].join(', ')}.`);
  checkPlan(plan, [...found.strays, ...sideFiles, ...lists.map((path) => resolve(path))]);
  return plan;
}
