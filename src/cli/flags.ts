// Between a command's flags and a job's options. A flag is its option's name, with dashes and without the unit.
import type { Command, Option } from 'commander';
import { GlissaError, type Phrase, worded } from '../core/errors.js';
import { checkRange, type OptionRange } from '../core/options.js';
import type { JobOptions } from '../node/jobs/job.js';
import { isNameOf, type OptionKinds, optionNamed, valueFromText } from '../node/jobs/option-kinds.js';

/** The command that is running. */
let running: Command | undefined;

/** From now on, messages call options by this command's flags. */
export function useFlagsOf(command: Command): void {
  running = command;
}

/** Whether the command that is running has this switch, and was given it. */
export function isSwitchedOn(name: string): boolean {
  return running?.getOptionValue(name) === true;
}

function isGiven(command: Command, flag: Option): boolean {
  return command.getOptionValueSource(flag.attributeName()) === 'cli';
}

/** Of two flags for one option, the one that was given. An option that has no flag keeps its name. */
export function flagOf(option: string): string {
  const flags = running?.options.filter((flag) => isNameOf(flag.attributeName(), option)) ?? [];
  return (flags.find((flag) => running && isGiven(running, flag)) ?? flags[0])?.long ?? option;
}

export function inFlags(message: Phrase): string {
  return worded(message, flagOf);
}

/** A flag that was given, with its text, or for a switch its value. */
export interface GivenFlag {
  readonly long: string;
  readonly option: string;
  readonly value: string | boolean;
}

/** Those that stand for options of `kinds`. */
export function givenFlags(command: Command, kinds: OptionKinds): GivenFlag[] {
  const given = new Map<string, GivenFlag>();
  for (const flag of command.options) {
    const option = optionNamed(flag.attributeName(), kinds);
    if (option === undefined || !isGiven(command, flag)) continue;
    const { long = '' } = flag;
    const other = given.get(option);
    if (other) throw new GlissaError('BAD_OPTION', `${other.long} and ${long} cannot be used together. Give one.`);
    given.set(option, { long, option, value: command.getOptionValue(flag.attributeName()) });
  }
  return [...given.values()];
}

export function optionsFrom(flags: readonly Omit<GivenFlag, 'long'>[], kinds: OptionKinds): JobOptions {
  return Object.fromEntries(
    flags.map(({ option, value }) => [
      option,
      typeof value === 'string' ? valueFromText(value, option, kinds[option]) : value,
    ]),
  );
}

export function optionsOf(command: Command, kinds: OptionKinds): JobOptions {
  return optionsFrom(givenFlags(command, kinds), kinds);
}

/** A parser for a flag that stands for no option of a job. */
export function numberFlag(name: string, range: OptionRange): (text: string) => number {
  return (text) => checkRange(valueFromText(text, name, 'number'), { ...range, name });
}

export function addInputFlags(command: Command): Command {
  return command
    .option(
      '--raw <format:Hz:channels>',
      "the input is PCM without a header, such as s16le:44100:2; formats have FFmpeg's names",
    )
    .option('--start <time>', 'leave out what comes before, such as 90, 1:30 or 00:01:30,000')
    .option('--end <time>', "leave out what comes after (default: the input's end)");
}
