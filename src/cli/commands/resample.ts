import type { Command } from 'commander';
import { GlissaError } from '../../core/errors.js';
import { DEFAULT_QUALITY, QUALITIES, type ResampleQuality } from '../../resample/options.js';
import { Resampler } from '../../resample/resampler.js';
import { defineAudioCommand, type OutputFlags, type Treatment } from '../audio-command.js';
import { choiceFlag } from '../flags.js';

function treatmentFor({
  sampleRate: outputSampleRate,
  quality,
}: { quality?: ResampleQuality } & OutputFlags): Treatment {
  if (outputSampleRate === undefined) {
    throw new GlissaError(
      'BAD_OPTION',
      '--sample-rate is missing. Give the new rate in Hz, such as --sample-rate 48000.',
    );
  }
  return {
    isReusable: true,
    createProcessor: ({ sampleRate, channels }) =>
      new Resampler({ inputSampleRate: sampleRate, outputSampleRate, channels, quality }),
  };
}

export function define(command: Command): void {
  command
    .description('Change the sample rate.')
    .usage('<in> <out> --sample-rate <Hz> [options]')
    .option(
      '--quality <name>',
      `${QUALITIES.join(', ')} (default: ${DEFAULT_QUALITY})`,
      choiceFlag('--quality', QUALITIES),
    )
    .addHelpText('after', '\nExample:\n  glissa resample talk.wav talk-16k.wav --sample-rate 16000 --channels 1');
  defineAudioCommand(command, treatmentFor);
}
