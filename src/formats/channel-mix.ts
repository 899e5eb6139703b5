// Picks a channel, or mixes down by where each speaker stands, with the gains of ITU-R BS.775.

import { badOption } from '../core/errors.js';
import { CHANNELS, type OptionRange } from '../core/options.js';
import { copySamples } from '../core/samples.js';
import { mixKernels } from '../dsp/generated/mix.js';
import { heap } from '../dsp/heap.js';
import { Rows } from '../dsp/rows.js';
import { Workspace } from '../dsp/workspace.js';
import { type AudioReader, type AudioSpec, blockFrames, derivedReader, newBlock, USUAL_MASKS } from './audio.js';

/** One row for each output channel, with the gain of each input channel. */
export interface ChannelMix {
  readonly gains: readonly (readonly number[])[];
  readonly channelMask?: number;
}

export const CHANNEL: OptionRange = {
  ...CHANNELS,
  name: 'channel',
  hint: '1 is the first, which in stereo is the left',
};

type Layout = Pick<AudioSpec, 'channels' | 'channelMask'>;

/** In the order of their bits in a WAV channel mask: front, back, side and top; left, right and centre. */
const SPEAKERS = 'FL FR FC LFE BL BR FLC FRC BC SL SR TC TFL TFC TFR TBL TBC TBR'.split(' ');
export const HALF_POWER = Math.SQRT1_2;

/**
 * Where a speaker's sound goes if the output lacks it: to the first group that the output has in full, or else to the
 * last, and on from there. Nothing takes the low-frequency effects.
 */
const FALLBACKS: Readonly<Record<string, readonly (readonly [gain: number, ...speakers: string[]])[]>> = {
  FL: [[HALF_POWER, 'FC']],
  FR: [[HALF_POWER, 'FC']],
  FC: [[HALF_POWER, 'FL', 'FR']],
  LFE: [[0]],
  BL: [
    [1, 'SL'],
    [HALF_POWER, 'FL'],
  ],
  BR: [
    [1, 'SR'],
    [HALF_POWER, 'FR'],
  ],
  SL: [
    [1, 'BL'],
    [HALF_POWER, 'FL'],
  ],
  SR: [
    [1, 'BR'],
    [HALF_POWER, 'FR'],
  ],
  BC: [[HALF_POWER, 'BL', 'BR']],
  FLC: [[1, 'FL']],
  FRC: [[1, 'FR']],
  TC: [[HALF_POWER, 'FC']],
};

export function speakersOf(mask: number): string[] {
  return SPEAKERS.filter((_, bit) => mask & (1 << bit));
}

/** The gain from the speaker `from` to the speaker `to`, which is one of `outputs`. */
function gainBetween(from: string, to: string, outputs: readonly string[]): number {
  if (outputs.includes(from)) return from === to ? 1 : 0;
  // A top speaker goes to the one below it.
  const groups = FALLBACKS[from] ?? [[HALF_POWER, from.slice(1)]];
  const [gain, ...speakers] =
    groups.find(([, ...group]) => group.every((each) => outputs.includes(each))) ?? groups[groups.length - 1];
  return gain * speakers.reduce((sum, each) => sum + gainBetween(each, to, outputs), 0);
}

/** `channel` counts from 1. */
export function pickChannel({ channels }: Layout, channel: number): ChannelMix {
  if (channel > channels) {
    const rule = `be from 1 to ${channels}, as the input has no more, got ${channel}.`;
    throw badOption('channel', channel, rule, { min: 1, max: channels });
  }
  return { gains: [Array.from({ length: channels }, (_, index) => Number(index + 1 === channel))] };
}

/** Each speaker of `from` goes to its place in `to`, and no row can clip. Mono is as loud in both sides of stereo. */
export function mixBetween(from: Layout, to: Layout): ChannelMix {
  const { channels } = from;
  if (channels === to.channels) {
    const gains = Array.from({ length: channels }, (_, index) => pickChannel(from, index + 1).gains[0]);
    return { gains, channelMask: from.channelMask };
  }
  const inputs = speakersOf(from.channelMask ?? USUAL_MASKS[channels] ?? 0);
  const named = speakersOf(to.channelMask ?? 0).slice(0, to.channels);
  // Every fallback ends at the front.
  const hasFront = named.includes('FC') || (named.includes('FL') && named.includes('FR'));
  const channelMask = hasFront ? to.channelMask : USUAL_MASKS[to.channels];
  const outputs = hasFront ? named : speakersOf(channelMask ?? USUAL_MASKS[2]);
  // An input without a speaker stands in the centre, and such an output stays silent.
  const gains = Array.from({ length: to.channels }, (_, row) =>
    Array.from({ length: channels }, (_, channel) => gainBetween(inputs[channel] ?? 'FC', outputs[row], outputs)),
  );
  const loudest = Math.max(...gains.map((row) => row.reduce((sum, gain) => sum + gain))) || 1;
  return { gains: gains.map((row) => row.map((gain) => gain / loudest)), channelMask };
}

/** Mixes down to the usual layout of `count` channels. Mono may also become stereo. */
export function mixToChannels(from: Layout, count: number): ChannelMix {
  const { channels } = from;
  const most = Math.min(Math.max(2, channels), USUAL_MASKS.length - 1);
  if (count > most && count !== channels) {
    const rule = `be from 1 to ${most} for an input of ${channels}, got ${count}.`;
    throw badOption('channels', count, rule, { min: 1, max: most });
  }
  if (channels === 1 && count === 2) return { gains: [[1], [1]] };
  return mixBetween(from, { channels: count });
}

/** A row for one input and a row for the sum. It holds nothing between blocks, so all mixes share it. */
let scratch: { readonly workspace: Workspace; readonly rows: Rows } | undefined;

function mixInto(output: Float32Array, input: readonly Float32Array[], gains: readonly number[], frames: number): void {
  if (!scratch) {
    const workspace = new Workspace();
    scratch = { workspace, rows: new Rows(workspace, 2, blockFrames(1)) };
  }
  const { workspace, rows } = scratch;
  workspace.open();
  rows.fill(1, 0, 0, frames);
  for (const [channel, gain] of gains.entries()) {
    if (gain === 0) continue;
    copySamples(input[channel], 0, heap.f32, rows.index(0), frames);
    mixKernels().addScaled(rows.at(0), gain, rows.at(1), frames);
  }
  copySamples(heap.f32, rows.index(1), output, 0, frames);
}

export function mixedReader(reader: AudioReader, { gains, channelMask }: ChannelMix): AudioReader {
  const input = newBlock(reader.info.channels);
  return derivedReader(
    reader,
    (info) => ({ ...info, channels: gains.length, channelMask }),
    async (block) => {
      const frames = await reader.read(input.map((samples) => samples.subarray(0, block[0].length)));
      for (const [channel, row] of gains.entries()) mixInto(block[channel], input, row, frames);
      return frames;
    },
  );
}
