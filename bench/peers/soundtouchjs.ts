// soundtouchjs, through the `PitchShifter` of its README. It has no settings, and no means of alignment.
import { PitchShifter } from 'soundtouchjs';
import { BLOCK_FRAMES } from '../rivals.js';
import { type Job, newOutput, type Peer, place } from './peer.js';

/** It cannot be flushed, so silence after the clip has to push the end out. */
const PADDING_FRAMES = 2 ** 16;

/** Stands in for Web Audio's ScriptProcessorNode. */
class ScriptNode extends EventTarget {
  onaudioprocess?: (event: { outputBuffer: Pick<AudioBuffer, 'getChannelData'> }) => void;
}

function stretchClip(sampleRate: number, channelData: readonly Float32Array[], job: Job): Float32Array[] {
  const padded = channelData.map((samples) => {
    const longer = new Float32Array(samples.length + PADDING_FRAMES);
    longer.set(samples);
    return longer;
  });
  const node = new ScriptNode();
  const shifter = new PitchShifter(
    { sampleRate, createScriptProcessor: () => node },
    {
      duration: padded[0].length / sampleRate,
      numberOfChannels: padded.length,
      getChannelData: (channel) => padded[channel],
    },
    BLOCK_FRAMES,
  );
  shifter.tempo = job.tempo;
  shifter.pitchSemitones = job.semitones;

  // It plays in stereo, whatever it is given.
  const block = [new Float32Array(BLOCK_FRAMES), new Float32Array(BLOCK_FRAMES)];
  const event = { outputBuffer: { getChannelData: (channel: number) => block[channel] } };
  const output = newOutput(channelData, job.tempo);
  for (let start = 0; start < output[0].length; start += BLOCK_FRAMES) {
    node.onaudioprocess?.(event);
    for (const [channel, samples] of output.entries()) place(block[channel], samples, start);
  }
  return output;
}

export const soundTouchJs: Peer = {
  name: 'soundtouchjs',
  settings: 'PitchShifter',
  canPreserveFormants: false,
  async load({ sampleRate, channels }) {
    if (channels > 2) throw new Error(`soundtouchjs takes one or two channels, got ${channels}.`);
    return (channelData, job) => stretchClip(sampleRate, channelData, job);
  },
};
