import type { Command } from 'commander';
import { GlissaError } from '../../core/errors.js';
import type { OptionRange } from '../../core/options.js';
import type { PartChoice } from '../../formats/midi/melody.js';
import { REFERENCE_HZ } from '../../pitch/note.js';
import { LATENCIES } from '../../stretch/options.js';
import { AMOUNT, RETUNE_MS, ROOT_HZ, SHIFT_DEGREES } from '../../tune/options.js';
import { PitchCorrector, type TuneOptions } from '../../tune/pitch-corrector.js';
import { namedDegrees } from '../../tune/scale-names.js';
import { defineAudioCommand, type Treatment } from '../audio-command.js';
import { checkExclusive, choiceFlag, numberFlag } from '../flags.js';
import { isScalePath } from '../scale-path.js';
import type { GoalFor } from '../tune-files.js';

interface TuneFlags extends PartChoice, Omit<TuneOptions, 'scale' | 'periodCents' | 'notes' | 'target'> {
  readonly scale?: string;
  readonly midi?: string;
  readonly target?: string;
}

const MIDI_TRACK: OptionRange = { name: 'midiTrack', min: 1, max: 65_535, hint: '1 is the first', whole: true };
const MIDI_CHANNEL: OptionRange = { ...MIDI_TRACK, name: 'midiChannel', max: 16 };
const EXAMPLES = `
Examples:
  glissa tune take.wav tuned.wav --scale "A minor" --retune-ms 0
  glissa tune take.wav tuned.wav --midi song.mid --midi-track Lead`;

function scaleFlag(text: string): string {
  try {
    if (!isScalePath(text)) namedDegrees(text);
    return text;
  } catch (cause) {
    const message = `--${(cause as Error).message.replace('an array of cents', 'a .scl file')}`;
    throw new GlissaError('BAD_OPTION', message, { cause });
  }
}

function trackFlag(text: string): number | string {
  return /^\d+$/.test(text) ? numberFlag('--midi-track', MIDI_TRACK)(text) : text;
}

/** A flag that would have no effect is refused. */
function checkFlags({ scale, midi, target, midiTrack, midiChannel, rootHz, referenceHz }: TuneFlags): void {
  checkExclusive({ '--scale': scale, '--midi': midi, '--target': target });
  if (rootHz !== undefined && !isScalePath(scale)) {
    throw new GlissaError('BAD_OPTION', '--root-hz is only for a .scl file in --scale. Use --reference-hz to move A4.');
  }
  checkExclusive({ '--reference-hz': referenceHz, '--root-hz': rootHz, '--target': target });
  if ((midiTrack ?? midiChannel) !== undefined && midi === undefined) {
    throw new GlissaError(
      'BAD_OPTION',
      '--midi-track and --midi-channel choose a part of a file. Name it with --midi.',
    );
  }
}

async function openGoal(flags: TuneFlags, outputPath: string): Promise<GoalFor> {
  const { scale, midi, target } = flags;
  const files = (): Promise<typeof import('../tune-files.js')> => import('../tune-files.js');
  if (midi !== undefined) return (await files()).openMelody(midi, flags, outputPath);
  if (target !== undefined) return (await files()).openTarget(target, outputPath);
  return isScalePath(scale) ? (await files()).openScale(scale, outputPath) : () => ({ scale });
}

function treatmentFor(flags: TuneFlags, goalFor: GoalFor): Treatment {
  const { retuneMs, amount, shiftDegrees, referenceHz, rootHz, latency } = flags;
  const options = { retuneMs, amount, shiftDegrees, referenceHz, rootHz, latency };
  return {
    isReusable: flags.midi === undefined && flags.target === undefined,
    createProcessor: (input) =>
      new PitchCorrector({ sampleRate: input.sampleRate, channels: input.channels, ...options, ...goalFor(input) }),
  };
}

export function define(command: Command): void {
  let goalFor: GoalFor;
  command
    .description('Correct the pitch of one voice, to a scale, a melody or a contour.')
    .option('--scale <name|file>', 'such as "A minor", or a Scala .scl file (default: chromatic)', scaleFlag)
    .option('--midi <file>', 'a melody to follow')
    .option('--midi-track <number|name>', 'its track, if several hold notes', trackFlag)
    .option('--midi-channel <number>', 'its channel, from 1 to 16', numberFlag('--midi-channel', MIDI_CHANNEL))
    .option('--target <file>', 'a contour to follow: a PitchTier, or a table or JSON of seconds and Hz')
    .option(
      '--retune-ms <ms>',
      `${RETUNE_MS.hint} (default: 100, or 0 with --target)`,
      numberFlag('--retune-ms', RETUNE_MS),
    )
    .option('--amount <share>', `from 0 to 1: ${AMOUNT.hint} (default: 1)`, numberFlag('--amount', AMOUNT))
    .option(
      '--shift-degrees <number>',
      `a harmony: ${SHIFT_DEGREES.hint}`,
      numberFlag('--shift-degrees', SHIFT_DEGREES),
    )
    .option('--reference-hz <Hz>', `${REFERENCE_HZ.hint} (default: 440)`, numberFlag('--reference-hz', REFERENCE_HZ))
    .option('--root-hz <Hz>', "the pitch of a .scl file's 1/1 (default: middle C)", numberFlag('--root-hz', ROOT_HZ))
    .option('--latency <name>', `${LATENCIES.join(', ')} (default: normal)`, choiceFlag('--latency', LATENCIES))
    .addHelpText('after', EXAMPLES)
    .hook('preAction', async () => {
      const flags = command.opts<TuneFlags>();
      checkFlags(flags);
      goalFor = await openGoal(flags, command.args[1]);
    });
  defineAudioCommand<TuneFlags>(command, (flags) => treatmentFor(flags, goalFor));
}
