import type { Command } from 'commander';
import { GlissaError, show } from '../../core/errors.js';
import type { OptionRange } from '../../core/options.js';
import type { RubberbandOptions } from '../../node/jobs/rubberband.js';
import { numberFlag } from '../flags.js';

export interface RubberbandFlags extends RubberbandOptions {
  readonly quiet?: true;
}

/** They choose between the original's algorithms. The `music` engine adapts by itself. */
const IGNORED = [
  '-2, --fast',
  '-3, --fine',
  '-c, --crispness <N>',
  '-d, --debug <N>',
  '-R, --realtime',
  '-L, --loose',
  '-P, --precise',
  ...'threads no-threads no-transients bl-transients no-lamination smoothing detector-perc detector-soft'
    .split(' ')
    .map((name) => `--${name}`),
  ...'window-long window-short pitch-hq centre-focus'.split(' ').map((name) => `--${name}`),
];

/** Far past the limits that values are later clamped to. It is here to refuse 0, negative numbers and words. */
const RATIO: OptionRange = { name: 'ratio', min: 1e-9, max: 1e9, hint: '1 is unchanged' };
const SECONDS: OptionRange = { ...RATIO, hint: 'in seconds' };
const SHIFT: OptionRange = { ...RATIO, min: -RATIO.max, hint: '12 is an octave up' };

function tempoFlag(text: string): number {
  const values = text.split(':').map(numberFlag('--tempo', RATIO));
  if (values.length > 2) throw new GlissaError('BAD_OPTION', `--tempo must be X or FROM:TO, got ${show(text)}.`);
  return values.length === 2 ? values[1] / values[0] : values[0];
}

/** In the original, repeats of a time or tempo flag multiply. */
function multiplying(parse: (text: string) => number): (text: string, earlier: number | undefined) => number {
  return (text, earlier = 1) => earlier * parse(text);
}

export function defineFlags(command: Command): Command {
  command
    .option('-t, --time <X>', 'multiply the duration by X', multiplying(numberFlag('--time', RATIO)))
    .option('-T, --tempo <X|FROM:TO>', 'multiply the tempo by X, or by TO / FROM', multiplying(tempoFlag))
    .option(
      '-D, --duration <seconds>',
      'the length of the result, in place of -t and -T',
      numberFlag('--duration', SECONDS),
    )
    .option('-p, --pitch <semitones>', 'raise the pitch; it combines with -f', numberFlag('--pitch', SHIFT))
    .option('-f, --frequency <X>', 'multiply every frequency by X', numberFlag('--frequency', RATIO))
    .option('-M, --timemap <file>', 'lines of input frame and output frame; -t, -T or -D sets the total length')
    .option('--pitchmap <file>', 'lines of input frame and semitones; each holds until the next, on top of -p and -f')
    .option('--freqmap <file>', 'the same, with a factor on every frequency')
    .option('-F, --formant', "keep a voice's character while its pitch moves")
    .option('--ignore-clipping', 'keep the gain at 1 when the result would clip, which also lets a pipe stream')
    .option('-q, --quiet', 'print only warnings and errors')
    .option('-V, --version', "print the release whose flags it takes, and glissa's version")
    .option('-H, --full-help', 'the same as --help');
  for (const flags of IGNORED)
    command.addOption(command.createOption(flags).helpGroup('Accepted, and without effect:'));
  return command;
}

/** Like any program on getopt, the original takes a long flag from its first letters, if they fit only one. */
export function withWholeNames(command: Command, words: readonly string[]): string[] {
  const names = command.options.flatMap(({ long }) => long ?? []);
  const end = words.includes('--') ? words.indexOf('--') : words.length;
  return words.map((word, index) =>
    index >= end
      ? word
      : word.replace(/^--[^=]+/, (start) => {
          const fitting = names.filter((name) => name.startsWith(start));
          return fitting.length === 1 ? fitting[0] : start;
        }),
  );
}
