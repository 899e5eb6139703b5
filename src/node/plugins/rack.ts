// Plugins one after another, each in a process of its own, so that the one that fails is always known.
import { GlissaError, named, phrase } from '../../core/errors.js';
import { type AudioInfo, type AudioReader, derivedReader, newBlock } from '../../formats/audio.js';
import { mixedReader, mixToChannels } from '../../formats/channel-mix.js';
import type { Performance } from '../../formats/midi/messages.js';
import { MAX_TAIL_SECONDS } from '../../plugin/plugin-chain.js';
import type { Effects } from '../jobs/conversion.js';
import { MidiFeed } from './midi-feed.js';
import { PluginProcess, type Supervision } from './plugin-process.js';
import type { Chunk, PluginSetup } from './protocol.js';
import { TailMeter } from './tail.js';

export interface RackPlugin {
  readonly setup: PluginSetup;
  readonly midi?: Performance;
}

export interface RackOptions extends Supervision {
  readonly bpm?: number;
  /** In place of as long as the plugins state, or are heard to sound on. */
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

/** What a stream has come to know of its length. */
interface Extent {
  /** Infinity until the input has ended. */
  inputFrames: number;
  tailFrames: number;
  /** While the tail may yet turn out longer. */
  meter?: TailMeter;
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
    let areBuiltIn = true;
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
      areBuiltIn &&= opened.isBuiltIn;
    }
    const tailFrames = tailSeconds === undefined ? statedTailFrames : Math.round(tailSeconds * sampleRate);
    const mayGrow = tailSeconds === undefined && !areBuiltIn && tailFrames < MAX_TAIL_SECONDS * sampleRate;
    const meter = mayGrow ? new TailMeter(sampleRate, tailFrames) : undefined;
    const extent: Extent = { inputFrames: Infinity, tailFrames, meter };
    const describe = (info: AudioInfo): AudioInfo => ({
      ...info,
      channels,
      channelMask: channels === info.channels ? info.channelMask : undefined,
      frames: info.frames === undefined ? undefined : info.frames + extent.tailFrames,
      hasRoughLength: info.hasRoughLength || extent.meter !== undefined,
    });
    return derivedReader(reader, describe, readerOf(withHeardTail(render(reader, extent, slots), extent)));
  }

  close(): void {
    for (const child of this.children.splice(0)) child.close();
  }
}

/** The audio that comes out of the last slot, in pieces of any length. */
async function* render(reader: AudioReader, extent: Extent, slots: readonly Slot[]): AsyncGenerator<Chunk> {
  async function* input(): AsyncGenerator<Chunk> {
    const chunk = { audio: newBlock(reader.info.channels), events: [] };
    let total = 0;
    for (let frames = await reader.read(chunk.audio); frames > 0; frames = await reader.read(chunk.audio)) {
      total += frames;
      yield withLength(chunk, frames);
    }
    extent.inputFrames = total;
    for (const samples of chunk.audio) samples.fill(0);
    for (let left = extent.tailFrames; left > 0; left -= chunk.audio[0].length) yield withLength(chunk, left);
    while (extent.meter && !extent.meter.isDone) yield chunk;
  }

  async function* through(chunks: AsyncIterable<Chunk>, slot: Slot): AsyncGenerator<Chunk> {
    const send = async ({ audio, events }: Chunk, isEnd: boolean): Promise<Chunk> => {
      slot.frames += audio[0]?.length ?? 0;
      const own = slot.feed.take(slot.frames, extent.inputFrames);
      const result = await slot.child.call('process', { audio, events: [...events, ...own] }, isEnd);
      slot.silencedSamples += result.silencedSamples;
      return result;
    };
    for await (const chunk of chunks) yield await send(chunk, false);
    yield await send({ audio: [], events: [] }, true);
  }

  yield* slots.reduce(through, input());
}

/** Holds back what follows the stated tail, until it is known how much of that is heard. */
async function* withHeardTail(chunks: AsyncIterable<Chunk>, extent: Extent): AsyncGenerator<Chunk> {
  const { meter } = extent;
  if (!meter) return yield* chunks;
  const held: Chunk[] = [];
  let frame = 0;
  for await (const chunk of chunks) {
    meter.add(chunk.audio, extent.inputFrames - frame);
    const sureFrames = Math.max(0, extent.inputFrames + extent.tailFrames - frame);
    frame += chunk.audio[0].length;
    if (sureFrames > 0) yield withLength(chunk, sureFrames);
    if (sureFrames < chunk.audio[0].length)
      held.push({ ...chunk, audio: chunk.audio.map((each) => each.subarray(sureFrames)) });
  }
  let leftFrames = meter.lengthFrames() - extent.tailFrames;
  extent.tailFrames += leftFrames;
  extent.meter = undefined;
  for (const chunk of held) {
    if (leftFrames > 0) yield withLength(chunk, leftFrames);
    leftFrames -= chunk.audio[0].length;
  }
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
