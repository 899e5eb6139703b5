// Parsers for the values of flags. They check against the library's own ranges, but speak of the flag.
import type { Command } from 'commander';
import { GlissaError, show } from '../core/errors.js';
import { CHANNELS, checkChoice, checkRange, type OptionRange } from '../core/options.js';

/** `Number` alone would also take "", "0x10" and "Infinity". */
const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const CLOCK = /^(\d+:){1,2}[0-5]?\d(\.\d*)?$/;

export const CHANNEL: OptionRange = { ...CHANNELS, hint: '1 is the first, which in stereo is the left' };

export function numberFlag(flag: string, range: OptionRange): (text: string) => number {
  return (text) => checkRange(DECIMAL.test(text) ? Number(text) : text, { ...range, name: flag });
}

export function choiceFlag<Choice extends string>(flag: string, choices: readonly Choice[]): (text: string) => Choice {
  return (text) => checkChoice(text, flag, choices);
}

/** Seconds, which may also be written as M:S or H:M:S. */
export function durationFlag(flag: string, range: OptionRange): (text: string) => number {
  return (text) => {
    if (!DECIMAL.test(text) && !CLOCK.test(text)) {
      throw new GlissaError('BAD_OPTION', `${flag} must be seconds or M:S, such as 95.5 or 1:35.5, got ${show(text)}.`);
    }
    const seconds = text.split(':').reduce((sum, part) => 60 * sum + Number(part), 0);
    return checkRange(seconds, { ...range, name: flag });
  };
}

/** Words a refusal of the library's with flags. `flags` maps the options' names to them. */
export function inFlagNames(flags: Readonly<Record<string, string>>, error: unknown): unknown {
  if (!(error instanceof GlissaError) || error.code !== 'BAD_OPTION') return error;
  // Only the subject names options. Later on, a word such as "tempo" is plain English.
  const message = error.message.replace(/^.*? must /, (subject) =>
    subject.replace(/[\w-]+/g, (word) => (Object.hasOwn(flags, word) ? flags[word] : word)),
  );
  return new GlissaError('BAD_OPTION', message, { cause: error });
}

export function withFlagNames<Result>(flags: Readonly<Record<string, string>>, check: () => Result): Result {
  try {
    return check();
  } catch (error) {
    throw inFlagNames(flags, error);
  }
}

/** Adds `--raw`, whose value becomes what `Input.open` takes. */
export function rawOption(command: Command): Command {
  return command
    .option('--raw <format:Hz:channels>', 'the input is PCM without a header, such as s16le:44100:2')
    .hook('preAction', async () => {
      const text: string | undefined = command.getOptionValue('raw');
      if (text === undefined) return;
      const { parseRawLayout } = await import('../formats/pcm/raw.js');
      command.setOptionValue(
        'raw',
        withFlagNames({ raw: '--raw' }, () => parseRawLayout(text)),
      );
    });
}

export function checkExclusive(flags: Readonly<Record<string, unknown>>): void {
  const given = Object.keys(flags).filter((flag) => flags[flag] !== undefined);
  if (given.length > 1)
    throw new GlissaError('BAD_OPTION', `${given.join(' and ')} cannot be used together. Give one.`);
}
