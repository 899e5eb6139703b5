// rubberband-wasm, set as bench/drivers/rubberband.cpp sets the native library. Offline, it aligns its own output.
import { readFileSync } from 'node:fs';
import { RubberBandInterface, RubberBandOption } from 'rubberband-wasm';
import { fromRoot } from '../paths.js';
import { BLOCK_FRAMES } from '../rivals.js';
import { type Job, newOutput, type Peer, place } from './peer.js';

const OPTIONS =
  RubberBandOption.RubberBandOptionProcessOffline |
  RubberBandOption.RubberBandOptionEngineFiner |
  RubberBandOption.RubberBandOptionChannelsTogether;
/** Of a sample, and of a pointer. */
const WORD_BYTES = 4;

function stretchClip(
  api: RubberBandInterface,
  sampleRate: number,
  channelData: readonly Float32Array[],
  { tempo, semitones, preserveFormants }: Job,
): Float32Array[] {
  const frames = channelData[0].length;
  const options = OPTIONS | (preserveFormants ? RubberBandOption.RubberBandOptionFormantPreserved : 0);
  const state = api.rubberband_new(sampleRate, channelData.length, options, 1 / tempo, 2 ** (semitones / 12));
  api.rubberband_set_expected_input_duration(state, frames);
  api.rubberband_set_max_process_size(state, BLOCK_FRAMES);

  const blocks = channelData.map(() => api.malloc(WORD_BYTES * BLOCK_FRAMES));
  const blockList = api.malloc(WORD_BYTES * blocks.length);
  for (const [channel, block] of blocks.entries()) api.memWritePtr(blockList + WORD_BYTES * channel, block);
  const eachBlock = (take: (count: number, isLast: number) => void): void => {
    for (let start = 0; start < frames; start += BLOCK_FRAMES) {
      const end = Math.min(frames, start + BLOCK_FRAMES);
      for (const [channel, block] of blocks.entries()) api.memWrite(block, channelData[channel].subarray(start, end));
      take(end - start, Number(end === frames));
    }
  };

  const output = newOutput(channelData, tempo);
  let filled = 0;
  eachBlock((count, isLast) => api.rubberband_study(state, blockList, count, isLast));
  eachBlock((count, isLast) => {
    api.rubberband_process(state, blockList, count, isLast);
    while (api.rubberband_available(state) > 0) {
      const ready = api.rubberband_retrieve(state, blockList, Math.min(BLOCK_FRAMES, api.rubberband_available(state)));
      for (const [channel, block] of blocks.entries()) place(api.memReadF32(block, ready), output[channel], filled);
      filled += ready;
    }
  });

  for (const pointer of [blockList, ...blocks]) api.free(pointer);
  api.rubberband_delete(state);
  return output;
}

export const rubberBandWasm: Peer = {
  name: 'rubberband-wasm',
  settings: 'R3, offline, channels together',
  canPreserveFormants: true,
  async load({ sampleRate }) {
    const code = readFileSync(fromRoot('node_modules/rubberband-wasm/dist/rubberband.wasm'));
    const api = await RubberBandInterface.initialize(await WebAssembly.compile(code));
    return (channelData, job) => stretchClip(api, sampleRate, channelData, job);
  },
};
