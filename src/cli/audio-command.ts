// What all commands that write audio share: their arguments and their output flags.

import type { Command } from 'commander';
import { FORMAT_NAMES } from '../formats/writers.js';
import { CONTAINERS } from '../node/film/containers.js';
import { BIT_DEPTHS } from '../pipeline/encode-options.js';
import { addInputFlags } from './flags.js';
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
    .option('--sample-rate <Hz>', 'convert to this rate')
    .option('--channels <count>', 'mix down, following the speaker layout')
    .option('--channel <number>', 'keep only this channel, counted from 1')
    .option('--bit-depth <bits>', `${Object.keys(BIT_DEPTHS).join(', ')} (default: the input's)`)
    .option('--bitrate <kbit/s>', 'for mp3, ogg, opus, m4a and m4b, such as 192')
    .option('--gain <dB>', 'change the level')
    .option('--normalize', 'bring the peak to just under full scale')
    .option('--clipping <way>', 'for peaks over full scale: limit them (the default), lower everything, or clip')
    .option('--no-dither', 'round to integers without adding noise')
    .option('--format <name>', `${formats.join(', ')} (default: by the extension)`);
}
