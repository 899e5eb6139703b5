import type { MidiEvent } from '../../plugin/info.js';
import type { HostedPlugin } from '../../plugin/plugin.js';
import { EVENT_AUTOMATE, EVENT_BYTES, EVENT_MIDI, EVENT_VALUE, Event } from '../generated/wire.js';
import { EVENT, Message, padded } from './wire.js';

const VALUE_BYTES = 8;

/** What the plugin tells its host, as events for the answer to the next block. */
export class Outbox {
  /** Where the part being processed lies in the block. */
  startFrame = 0;
  lastFrame = 0;
  /** 1 for each parameter that the plugin itself has changed. Its reader clears it. */
  readonly moved: Float64Array;
  private readonly hosted: HostedPlugin;
  private readonly events = new Message(new ArrayBuffer(EVENT_BYTES));
  private usedBytes = 0;
  private settingIndex = -1;

  constructor(hosted: HostedPlugin) {
    const parameters = hosted.getParameterObject();
    this.hosted = hosted;
    this.moved = new Float64Array(parameters.list.length);
    parameters.subscribe((id, value) => {
      const index = parameters.indexOf(id);
      if (index === this.settingIndex) return;
      this.moved[index] = 1;
      this.addValue(EVENT_VALUE, index, value);
    });
    hosted.host.onAutomate = (id, value) => this.addValue(EVENT_AUTOMATE, parameters.indexOf(id), value);
    hosted.host.onEvents = (events) => {
      for (let index = 0; index < events.length; index++) this.addMidi(events[index]);
    };
  }

  /**
   * Sets a parameter for the DAW, which must not hear that back.
   * @realtime
   */
  setQuietly(index: number, value: number): void {
    this.settingIndex = index;
    try {
      this.hosted.getParameterObject().set(index, value);
    } finally {
      this.settingIndex = -1;
    }
  }

  clear(): void {
    this.usedBytes = this.startFrame = this.lastFrame = 0;
  }

  /**
   * Moves the events to `offset`, and gives their size in bytes.
   * @realtime
   */
  moveTo(message: Message, offset: number): number {
    const { usedBytes, events } = this;
    for (let word = 0; word < usedBytes / 4; word++) message.words[offset / 4 + word] = events.words[word];
    this.clear();
    return usedBytes;
  }

  private addValue(kind: number, index: number, value: number): void {
    const at = Number.isFinite(value) ? this.add(this.startFrame, kind, index, VALUE_BYTES) : -1;
    if (at >= 0) this.events.doubles[at / 8] = value;
  }

  private addMidi({ offsetFrames, data }: MidiEvent): void {
    const frame = Math.min(this.lastFrame, this.startFrame + Math.max(0, offsetFrames | 0));
    const at = data.length > 0 ? this.add(frame, EVENT_MIDI, 0, data.length) : -1;
    if (at >= 0) this.events.bytes.set(data, at);
  }

  /** Gives the place for its data, or -1 if there is no room. Events stay in order of time, as CLAP demands. */
  private add(frame: number, kind: number, index: number, bytes: number): number {
    const { events, usedBytes } = this;
    const size = Event.SIZE + padded(bytes);
    if (usedBytes + size > EVENT_BYTES) return -1;
    let at = 0;
    while (at < usedBytes && events.words[at / 4 + EVENT.frame] <= frame)
      at += Event.SIZE + padded(events.words[at / 4 + EVENT.bytes]);
    events.bytes.copyWithin(at + size, at, usedBytes);
    events.words[at / 4 + EVENT.frame] = frame;
    events.words[at / 4 + EVENT.kind] = kind;
    events.words[at / 4 + EVENT.index] = index;
    events.words[at / 4 + EVENT.bytes] = bytes;
    this.usedBytes += size;
    return at + Event.SIZE;
  }
}
