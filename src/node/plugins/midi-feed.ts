import { CONTROL, NOTE_OFF } from '../../core/midi.js';
import type { Performance } from '../../formats/midi/messages.js';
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
  private readonly performance: Performance;
  private readonly sampleRate: number;
  private next = 0;

  constructor(performance: Performance | undefined, sampleRate: number) {
    this.performance = performance ?? { messages: [], messageSeconds: [], seconds: 0 };
    this.sampleRate = sampleRate;
  }

  /** Those before `untilFrame`. Where the input ends, keys and pedals are let go, and the tail gets nothing new. */
  take(untilFrame: number, inputEndFrame: number): StreamEvent[] {
    const { messages, messageSeconds } = this.performance;
    const events: StreamEvent[] = [];
    for (; this.next < messages.length; this.next++) {
      const frame = Math.round(messageSeconds[this.next] * this.sampleRate);
      if (frame >= Math.min(untilFrame, inputEndFrame)) break;
      events.push({ frame, data: messages[this.next] });
    }
    if (untilFrame <= inputEndFrame) return events;
    const byKey = new Map<string, StreamEvent>();
    for (; this.next < messages.length; this.next++) {
      const data = messages[this.next];
      if (isRelease(data)) byKey.set(`${data[0]} ${data[1]}`, { frame: inputEndFrame, data });
    }
    return [...events, ...byKey.values()];
  }
}
