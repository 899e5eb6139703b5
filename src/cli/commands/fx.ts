import type { Command } from 'commander';
import { GlissaError } from '../../core/errors.js';
import { NO_INPUT, OPTIONS, runFx } from '../../node/jobs/fx.js';
import type { PluginChoice } from '../../node/plugins/setup.js';
import { DEFAULT_BPM } from '../../plugin/host.js';
import { addAudioArguments, addOutputFlags } from '../audio-command.js';
import { optionsOf } from '../flags.js';
import { type FlagsFor, onceFlag, setupOptions, timeoutOption } from '../plugin-flags.js';
import { withHooks } from '../run.js';

const EXAMPLES = `
<in> may be "${NO_INPUT}", for an instrument.

Examples:
  glissa fx take.wav low.wav --plugin pitch-shift --set semitones=-5 --plugin clipper.ts --set threshold=0.4
  glissa fx none song.wav --plugin synth.clap --midi song.mid --tail 2`;

export function define(command: Command): void {
  const plugins: PluginChoice[] = [];
  const flagsFor: FlagsFor = (flag) => {
    const last = plugins.at(-1);
    if (last) return last;
    throw new GlissaError('BAD_OPTION', `${flag} belongs to a plugin. Put it after its --plugin.`);
  };
  command
    .description('Run audio through plugins: built-in, your own modules, VST3, CLAP or VST2-compatible.')
    .usage('<in> <out> --plugin <name|path> [its options] [--plugin ...] [options]')
    .option('--tail <[M:]S>', 'how long it sounds on after the input (default: what the plugins state)')
    .option('--duration <[M:]S>', `the length of the input ${NO_INPUT} (default: the MIDI file's)`)
    .option('--bpm <number>', `the tempo that plugins are told (default: ${DEFAULT_BPM})`)
    .addHelpText('after', EXAMPLES);
  timeoutOption(command)
    .optionsGroup('For each plugin:')
    .option('--plugin <name|path>', 'the next plugin; the options below are for the one before them', (nameOrPath) =>
      plugins.push({ nameOrPath, settings: [] }),
    );
  setupOptions(command, flagsFor)
    .option('--midi <file>', 'a MIDI file to play into it', onceFlag('midi', flagsFor))
    .optionsGroup('Options:');
  addOutputFlags(addAudioArguments(command), true, false).action(async (inputPath: string, outputPath: string) => {
    const options = { ...optionsOf(command, OPTIONS), plugins };
    await withHooks((hooks) => runFx(inputPath, outputPath, options, hooks));
  });
}
