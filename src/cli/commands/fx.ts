import type { Command } from 'commander';
import { GlissaError } from '../../core/errors.js';
import type { OptionRange } from '../../core/options.js';
import { MAX_MIDI_BYTES } from '../../formats/midi/events.js';
import { type Performance, readPerformance } from '../../formats/midi/messages.js';
import type { JobInput } from '../../node/file-job.js';
import { Rack, type RackPlugin } from '../../node/plugins/rack.js';
import { silentInput } from '../../node/plugins/silence.js';
import { BPM, DEFAULT_BPM } from '../../plugin/host.js';
import { PluginChain, TAIL_SECONDS } from '../../plugin/plugin-chain.js';
import { defineAudioCommand, type OutputFlags, type Treatment } from '../audio-command.js';
import { checkExclusive, durationFlag, numberFlag } from '../flags.js';
import { type FlagsFor, onceFlag, type PluginFlags, setupOf, setupOptions, timeoutOption } from '../plugin-flags.js';
import { readSideFile } from '../side-file.js';

interface FxFlags extends OutputFlags {
  readonly bpm?: number;
  readonly tail?: number;
  readonly duration?: number;
  readonly timeout?: number;
}

interface NamedPlugin extends PluginFlags {
  readonly nameOrPath: string;
}

const NO_INPUT = 'none';
const STEREO = 2;
const NO_INPUT_LAYOUT = { sampleRate: 48_000, channels: STEREO };
const DURATION: OptionRange = { name: 'duration', min: 0, max: 86_400, hint: 'in seconds' };
/** Each is a process. */
const MAX_PLUGINS = 32;
const EXAMPLES = `
<in> may be "${NO_INPUT}", for an instrument.

Examples:
  glissa fx take.wav low.wav --plugin pitch-shift --set semitones=-5 --plugin clipper.ts --set threshold=0.4
  glissa fx none song.wav --plugin synth.clap --midi song.mid --tail 2`;

async function openMidi(path: string, outputPath: string): Promise<Performance> {
  return readPerformance(await readSideFile(path, { role: 'the MIDI file', maxBytes: MAX_MIDI_BYTES }, outputPath));
}

function checkFlags({ duration, raw }: FxFlags, pluginCount: number, inputPath: string): void {
  if (pluginCount === 0) throw new GlissaError('BAD_OPTION', '--plugin is missing. Give one, such as --plugin tune.');
  if (pluginCount > MAX_PLUGINS) {
    throw new GlissaError('BAD_OPTION', `There are ${pluginCount} plugins, and the limit is ${MAX_PLUGINS}.`);
  }
  if (inputPath === NO_INPUT) checkExclusive({ [NO_INPUT]: true, '--raw': raw });
  else if (duration !== undefined) {
    throw new GlissaError('BAD_OPTION', `--duration is only for the input ${NO_INPUT}. Use --tail to lengthen a file.`);
  }
}

function noInput(flags: FxFlags, midiSeconds: readonly number[]): JobInput {
  if (flags.duration === undefined && midiSeconds.length === 0) {
    throw new GlissaError('BAD_OPTION', `The input ${NO_INPUT} has no length. Give --duration or --midi.`);
  }
  const { sampleRate, channels } = { ...NO_INPUT_LAYOUT, ...flags };
  const seconds = flags.duration ?? Math.max(...midiSeconds);
  if (seconds > DURATION.max) throw new GlissaError('BAD_OPTION', 'The MIDI lasts more than a day. Give --duration.');
  return silentInput(sampleRate, channels, Math.round(seconds * sampleRate));
}

async function treatmentFor(
  flags: FxFlags,
  named: readonly NamedPlugin[],
  [inputPath, outputPath]: readonly string[],
): Promise<Treatment> {
  checkFlags(flags, named.length, inputPath);
  const plugins: RackPlugin[] = [];
  const midiSeconds: number[] = [];
  for (const plugin of named) {
    const setup = await setupOf(plugin.nameOrPath, plugin, outputPath);
    const midi = plugin.midi === undefined ? undefined : await openMidi(plugin.midi, outputPath);
    if (midi) midiSeconds.push(midi.seconds);
    plugins.push({ setup, midi: midi?.messages });
  }
  const { bpm, tail: tailSeconds, timeout: timeoutSeconds, channels } = flags;
  // Few plugins take surround sound, so where it is not wanted, they do not get it.
  const maxChannels = channels !== undefined && channels <= STEREO ? STEREO : undefined;
  return {
    input: inputPath === NO_INPUT ? noInput(flags, midiSeconds) : undefined,
    effects: new Rack(plugins, { bpm, tailSeconds, timeoutSeconds, maxChannels }),
    // All is done by then, and an empty chain copies.
    createProcessor: (info) => new PluginChain({ sampleRate: info.sampleRate, channels: info.channels, plugins: [] }),
  };
}

export function define(command: Command): void {
  const named: NamedPlugin[] = [];
  const flagsFor: FlagsFor = (flag) => {
    const last = named.at(-1);
    if (last) return last;
    throw new GlissaError('BAD_OPTION', `${flag} belongs to a plugin. Put it after its --plugin.`);
  };
  command
    .description('Run audio through plugins: built-in, your own modules, CLAP or VST2-compatible.')
    .usage('<in> <out> --plugin <name|path> [its options] [--plugin ...] [options]')
    .option(
      '--tail <[M:]S>',
      'how long it sounds on after the input (default: what the plugins state)',
      durationFlag('--tail', TAIL_SECONDS),
    )
    .option(
      '--duration <[M:]S>',
      `the length of the input ${NO_INPUT} (default: the MIDI file's)`,
      durationFlag('--duration', DURATION),
    )
    .option('--bpm <number>', `the tempo that plugins are told (default: ${DEFAULT_BPM})`, numberFlag('--bpm', BPM))
    .addHelpText('after', EXAMPLES);
  timeoutOption(command)
    .optionsGroup('For each plugin:')
    .option('--plugin <name|path>', 'the next plugin; the options below are for the one before them', (nameOrPath) =>
      named.push({ nameOrPath, settings: [] }),
    );
  setupOptions(command, flagsFor)
    .option('--midi <file>', 'a MIDI file to play into it', onceFlag('midi', flagsFor))
    .optionsGroup('Options:');
  defineAudioCommand<FxFlags>(command, (flags) => treatmentFor(flags, named, command.args));
}
