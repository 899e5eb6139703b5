import type { Command } from 'commander';
import { GlissaError } from '../../core/errors.js';
import { NO_INPUT, OPTIONS, runFx } from '../../node/jobs/fx.js';
import type { PluginChoice } from '../../node/plugins/setup.js';
import { BPM, DEFAULT_BPM } from '../../plugin/host.js';
import { TAIL_SECONDS } from '../../plugin/plugin-chain.js';
import { addAudioArguments, addOutputFlags } from '../audio-command.js';
import { optionsOf } from '../flags.js';
import { addNotes, span } from '../help.js';
import { type FlagsFor, onceFlag, setupOptions, timeoutOption } from '../plugin-flags.js';
import { withHooks } from '../run.js';

const NOTES = [
  'A plugin is pitch-shift, tune, an ES module (.js, .mjs, .ts, .mts) or a native one (.vst3, .clap, .so, ' +
    '.dll). It is a program, and runs with your rights. Up to 32 run in the order given. A value of --set is a ' +
    'number in the units of the parameter, or text for the plugin to read, such as minor or "-9 dB". Without ' +
    '--tail, a reverb or an echo goes on until it has died away, for up to 60 s.',
  `The input ${NO_INPUT} is silence, for an instrument: 48 kHz, stereo and 24 bits, unless the output flags say ` +
    'otherwise. For a file, --sample-rate, --channels and --channel act on what the last plugin gives.',
];
const EXAMPLES = [
  'glissa fx take.wav low.wav --plugin pitch-shift --set semitones=-5 --plugin clipper.ts --set threshold=0.4',
  'glissa fx none song.wav --plugin synth.clap --midi song.mid --tail 2',
];

export function define(command: Command): void {
  addNotes(command, NOTES, EXAMPLES);
  const plugins: PluginChoice[] = [];
  const flagsFor: FlagsFor = (flag) => {
    const last = plugins.at(-1);
    if (last) return last;
    throw new GlissaError('BAD_OPTION', `${flag} belongs to a plugin. Put it after its --plugin.`);
  };
  command
    .description('Run audio through plugins: built-in, your own modules, VST3, CLAP or VST2-compatible.')
    .usage('<in> <out> --plugin <name|path> [its options] [--plugin ...] [options]')
    .option(
      '--tail <[M:]S>',
      `how long it sounds on after the input, up to ${TAIL_SECONDS.max} s (default: while the plugins are heard)`,
    )
    .option('--duration <[M:]S>', `the length of the input ${NO_INPUT}, up to a day (default: the longest MIDI file's)`)
    .option('--bpm <number>', `the tempo that plugins are told, from ${span(BPM)} (default: ${DEFAULT_BPM})`);
  timeoutOption(command)
    .optionsGroup('For each plugin:')
    .option('--plugin <name|path>', 'the next plugin; the options below are for the one before them', (nameOrPath) =>
      plugins.push({ nameOrPath, settings: [] }),
    );
  setupOptions(command, flagsFor)
    .option(
      '--midi <file>',
      'a MIDI file to play into it, with all its tracks and channels',
      onceFlag('midi', flagsFor),
    )
    .optionsGroup('Options:');
  addOutputFlags(addAudioArguments(command), true, false).action(async (inputPath: string, outputPath: string) => {
    const options = { ...optionsOf(command, OPTIONS), plugins };
    await withHooks((hooks) => runFx(inputPath, outputPath, options, hooks));
  });
}
