import { CONTROL, NOTE_OFF } from '../../core/midi.js';
import type { TimedMessage } from '../../formats/midi/messages.js';
import type { StreamEvent } from './protocol.js';

const SUSTAIN_PEDAL = 64;
/** A switch is on from this value up. */
const SWITCH_ON = 64;

function isRelease([status, first, second]: readonly number[]): boolean {
  const kind = status & 0xf0;
  return kind === NOTE_OFF || (kind === CONTROL && first === SUSTAIN_PEDAL && second < SWITCH_ON);
}

/** Hands out a file's messages as the stream reaches them. */
export class MidiFeed {
  private readonly messages: readonly TimedMessage[];
  private readonly sampleRate: number;
  private next = 0;

  constructor(messages: readonly TimedMessage[], sampleRate: number) {
    this.messages = messages;
    this.sampleRate = sampleRate;
  }

  /** Those before `untilFrame`. Where the input ends, keys and pedals are let go, and the tail gets nothing new. */
  take(untilFrame: number, inputEndFrame: number): StreamEvent[] {
    const { messages } = this;
    const events: StreamEvent[] = [];
    for (; this.next < messages.length; this.next++) {
      const { seconds, data } = messages[this.next];
      const frame = Math.round(seconds * this.sampleRate);
      if (frame >= Math.min(untilFrame, inputEndFrame)) break;
      events.push({ frame, data });
    }
    if (untilFrame <= inputEndFrame) return events;
    const releases = messages.slice(this.next).filter(({ data }) => isRelease(data));
    const byKey = new Map(releases.map(({ data }) => [`${data[0]} ${data[1]}`, { frame: inputEndFrame, data }]));
    this.next = messages.length;
    return [...events, ...byKey.values()];
  }
}
