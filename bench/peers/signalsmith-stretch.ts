// signalsmith-stretch, through the Web Audio node of its README, which is all that the package exports.
import { readFileSync } from 'node:fs';
import { fromRoot } from '../paths.js';
import { newOutput, type Peer, place } from './peer.js';
import { loadWorklet, QUANTUM_FRAMES } from './worklet.js';

/** The preset `default`, its best. Given as lengths, it also clears what is left of the last clip. */
const DEFAULT_PRESET = { blockMs: 120, intervalMs: 30 };
/** Its README's value for a low voice. The judge scores it better than 200, 400 or the package's own pitch tracking. */
const FORMANT_BASE_HZ = 100;

/** The package has no types. These are the parts of it that are used here. */
interface StretchNode {
  configure(lengths: typeof DEFAULT_PRESET): void;
  latency(): Promise<number>;
  addBuffers(channelData: readonly Float32Array[]): void;
  dropBuffers(): void;
  schedule(change: {
    active: boolean;
    output: number;
    input: number;
    rate: number;
    semitones: number;
    formantCompensation: boolean;
    formantBaseHz: number;
  }): void;
}
type CreateNode = (context: object, options: AudioWorkletNodeOptions) => Promise<StretchNode>;

export const signalsmithStretch: Peer = {
  name: 'signalsmith-stretch',
  settings: 'default preset',
  canPreserveFormants: true,
  async load({ sampleRate, channels }) {
    const script = readFileSync(fromRoot('node_modules/signalsmith-stretch/SignalsmithStretch.js'), 'utf8');
    const worklet = loadWorklet<CreateNode>(script, sampleRate);
    const node = await worklet.exported({}, { numberOfInputs: 1, numberOfOutputs: 1, outputChannelCount: [channels] });
    const latencySeconds = await node.latency();
    const latencyFrames = Math.round(latencySeconds * sampleRate);
    const newBlock = () => Array.from({ length: channels }, () => new Float32Array(QUANTUM_FRAMES));

    return (channelData, { tempo, semitones, preserveFormants = false }) => {
      // Live input cannot change tempo, but costs less than a buffer, in which the node seeks for every block.
      const isLive = tempo === 1;
      worklet.setFrame(0);
      node.configure(DEFAULT_PRESET);
      node.dropBuffers();
      if (!isLive) node.addBuffers(channelData);
      // Live input comes out one latency late. A buffer is scheduled as far ahead, so that its start is whole.
      node.schedule({
        active: true,
        output: latencySeconds,
        input: 0,
        rate: tempo,
        semitones,
        formantCompensation: preserveFormants,
        formantBaseHz: FORMANT_BASE_HZ,
      });

      const [input, block] = [isLive ? newBlock() : [], newBlock()];
      const output = newOutput(channelData, tempo);
      for (let frame = 0; frame < latencyFrames + output[0].length; frame += QUANTUM_FRAMES) {
        for (const [channel, samples] of input.entries()) place(channelData[channel], samples.fill(0), -frame);
        worklet.setFrame(frame);
        worklet.process(input, block);
        for (const [channel, samples] of output.entries()) place(block[channel], samples, frame - latencyFrames);
      }
      return output;
    };
  },
};
