// What all commands that write audio share: their arguments and their output flags.

import type { Command } from 'commander';
import { SAMPLE_RATE } from '../core/options.js';
import { USUAL_MASKS } from '../formats/audio.js';
import { FORMAT_NAMES } from '../formats/writers.js';
import { CONTAINERS } from '../node/film/containers.js';
import { GAIN } from '../node/jobs/audio-job.js';
import { BIT_DEPTHS } from '../pipeline/encode-options.js';
import { addInputFlags } from './flags.js';
import { span } from './help.js';
import { addOverwriteFlag } from './overwrite.js';

export function addAudioArguments(command: Command): Command {
  return addOverwriteFlag(command)
    .argument('<in>', 'an audio file, or - for standard input')
    .argument('<out>', 'the file to write, or - for standard output');
}

/** A batch has its own heading over all of a command's flags. */
export function addOutputFlags(command: Command, hasHeading = true, writesFilms = true): Command {
  const formats = [...FORMAT_NAMES, ...(writesFilms ? CONTAINERS.map(({ name }) => name) : [])];
  addInputFlags(command);
  return (hasHeading ? command.optionsGroup('Output:') : command)
    .option(
      '--sample-rate <Hz>',
      `convert to this rate, from ${span(SAMPLE_RATE)}; one that the format lacks is refused`,
    )
    .option(
      '--channels <count>',
      `mix down to 1 to ${USUAL_MASKS.length - 1} by the speaker layout, or make mono into stereo`,
    )
    .option('--channel <number>', 'keep only this channel, counted from 1; not with --channels')
    .option(
      '--bit-depth <bits>',
      `${Object.keys(BIT_DEPTHS).join(', ')}; FLAC takes 16 or 24 (default: the input's, or 16 after a lossy one)`,
    )
    .option(
      '--bitrate <kbit/s>',
      "for a lossy format, such as 192k (default: the codec's usual one, or the input's if higher)",
    )
    .option('--gain <dB>', `change the level, by ${span(GAIN)} (default: 0)`)
    .option('--normalize', 'bring the peak to just under full scale, in two passes; not with --gain')
    .option('--clipping <way>', 'for peaks over full scale: limit them (the default), lower everything, or clip')
    .option('--no-dither', 'round to integers without adding noise')
    .option('--format <name>', `${formats.join(', ')} (default: by the extension)`);
}
