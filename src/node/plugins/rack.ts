// Plugins one after another, each in a process of its own, so that the one that fails is always known.
import { GlissaError, named, phrase } from '../../core/errors.js';
import { type AudioInfo, type AudioReader, derivedReader, newBlock } from '../../formats/audio.js';
import { mixedReader, mixToChannels } from '../../formats/channel-mix.js';
import type { Performance } from '../../formats/midi/messages.js';
import type { Effects } from '../jobs/conversion.js';
import { MidiFeed } from './midi-feed.js';
import { PluginProcess, type Supervision } from './plugin-process.js';
import type { Chunk, PluginSetup } from './protocol.js';

export interface RackPlugin {
  readonly setup: PluginSetup;
  readonly midi?: Performance;
}

export interface RackOptions extends Supervision {
  readonly bpm?: number;
  /** In place of the sum of those that the plugins state. */
  readonly tailSeconds?: number;
  /** An input with more is mixed down first. */
  readonly maxChannels?: number;
}

/** A plugin in its process, and how far it has come. */
interface Slot {
  readonly child: PluginProcess;
  readonly feed: MidiFeed;
  frames: number;
  silencedSamples: number;
}

function withLength({ audio, events }: Chunk, frames: number): Chunk {
  return { audio: audio.map((samples) => samples.subarray(0, frames)), events };
}

/** Close it after use. */
export class Rack implements Effects {
  takesOnlyMono = false;
  private readonly plugins: readonly RackPlugin[];
  private readonly options: RackOptions;
  private readonly children: PluginProcess[] = [];
  private slots: readonly Slot[] = [];

  constructor(plugins: readonly RackPlugin[], options: RackOptions) {
    this.plugins = plugins;
    this.options = options;
  }

  /** Of the reader that was opened last. */
  get warnings(): string[] {
    return this.slots
      .filter(({ silencedSamples }) => silencedSamples > 0)
      .map(
        ({ child, silencedSamples: count }) =>
          `The plugin ${child.name} gave NaN or infinity in ${count} ${count === 1 ? 'sample' : 'samples'}. Silence took their place.`,
      );
  }

  /** A reader of what fresh plugins make of `input`: aligned with it, and longer by the tail. */
  async open(input: AudioReader): Promise<AudioReader> {
    const { bpm, tailSeconds, maxChannels = Infinity } = this.options;
    const reader =
      input.info.channels > maxChannels ? mixedReader(input, mixToChannels(input.info, maxChannels)) : input;
    const { sampleRate } = reader.info;
    const slots = this.plugins.map(({ setup, midi }) => {
      const child = new PluginProcess(setup.nameOrPath, this.options);
      this.children.push(child);
      return { child, feed: new MidiFeed(midi, sampleRate), frames: 0, silencedSamples: 0 };
    });
    this.slots = slots;
    let { channels } = reader.info;
    let statedTailFrames = 0;
    for (const [index, { setup, midi }] of this.plugins.entries()) {
      const opened = await slots[index].child.call('open', setup, { sampleRate, channels, bpm });
      if (midi && !opened.receivesMidi) {
        const fix = phrase`Give ${named('midi')} with the ${named('plugin')} that it is for.`;
        const message = phrase`The plugin ${setup.nameOrPath} takes no MIDI. ${fix}`;
        throw new GlissaError('BAD_OPTION', message, { option: 'midi', value: midi });
      }
      channels = opened.outputChannels;
      this.takesOnlyMono ||= opened.takesOnlyMono;
      statedTailFrames += opened.tailFrames;
    }
    const tailFrames = tailSeconds === undefined ? statedTailFrames : Math.round(tailSeconds * sampleRate);
    const describe = (info: AudioInfo): AudioInfo => ({
      ...info,
      channels,
      channelMask: channels === info.channels ? info.channelMask : undefined,
      frames: info.frames === undefined ? undefined : info.frames + tailFrames,
    });
    return derivedReader(reader, describe, readerOf(render(reader, tailFrames, slots)));
  }

  close(): void {
    for (const child of this.children.splice(0)) child.close();
  }
}

/** The audio that comes out of the last slot, in pieces of any length. */
async function* render(reader: AudioReader, tailFrames: number, slots: readonly Slot[]): AsyncGenerator<Chunk> {
  let inputEndFrame = Infinity;
  async function* input(): AsyncGenerator<Chunk> {
    const chunk = { audio: newBlock(reader.info.channels), events: [] };
    let total = 0;
    for (let frames = await reader.read(chunk.audio); frames > 0; frames = await reader.read(chunk.audio)) {
      total += frames;
      yield withLength(chunk, frames);
    }
    inputEndFrame = total;
    for (const samples of chunk.audio) samples.fill(0);
    for (let left = tailFrames; left > 0; left -= chunk.audio[0].length) yield withLength(chunk, left);
  }

  async function* through(chunks: AsyncIterable<Chunk>, slot: Slot): AsyncGenerator<Chunk> {
    const send = async ({ audio, events }: Chunk, isEnd: boolean): Promise<Chunk> => {
      slot.frames += audio[0]?.length ?? 0;
      const own = slot.feed.take(slot.frames, inputEndFrame);
      const result = await slot.child.call('process', { audio, events: [...events, ...own] }, isEnd);
      slot.silencedSamples += result.silencedSamples;
      return result;
    };
    for await (const chunk of chunks) yield await send(chunk, false);
    yield await send({ audio: [], events: [] }, true);
  }

  yield* slots.reduce(through, input());
}

function readerOf(chunks: AsyncIterator<Chunk>): AudioReader['read'] {
  let rest: readonly Float32Array[] = [new Float32Array(0)];
  return async (block) => {
    while (rest[0].length === 0) {
      const next = await chunks.next();
      if (next.done) return 0;
      rest = next.value.audio;
    }
    const frames = Math.min(block[0].length, rest[0].length);
    for (const [channel, samples] of rest.entries()) block[channel].set(samples.subarray(0, frames));
    rest = rest.map((samples) => samples.subarray(frames));
    return frames;
  };
}
