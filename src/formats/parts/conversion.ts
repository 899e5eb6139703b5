// Brings a later part of a file to the sample rate and the channels of its first.
import { Resampler } from '../../resample/resampler.js';
import { type AudioReader, type AudioSpec, newBlock } from '../audio.js';
import { mixBetween, mixedReader } from '../channel-mix.js';

export function convertedRead(part: AudioReader, to: AudioSpec): AudioReader['read'] {
  const { channels } = to;
  const mixed = mixedReader(part, mixBetween(part.info, to));
  const resampler = new Resampler({ inputSampleRate: part.info.sampleRate, outputSampleRate: to.sampleRate, channels });
  const input = newBlock(channels);
  let ended = false;
  return async (block) => {
    while (resampler.availableFrames === 0 && !ended) {
      const frames = await mixed.read(input);
      ended = frames === 0;
      if (ended) resampler.end();
      else resampler.write(input, frames);
    }
    return resampler.read(block);
  };
}
