import { isMidiMessage } from '../../core/midi.js';
import type { MidiEvent } from '../../plugin/info.js';
import { messageLength } from './midi.js';

/**
 * What a plugin has told its host. It is passed on once the plugin has returned, so that a listener may throw, or call
 * the plugin again.
 */
export class Outbox {
  readonly events: MidiEvent[] = [];
  /** Values by parameter index. */
  readonly automation = new Map<number, number>();
  /** Any value may have changed. */
  isStale = false;

  send(offsetFrames: number, data: ArrayLike<number>): void {
    if (isMidiMessage(data)) this.events.push({ offsetFrames: Math.max(0, offsetFrames), data });
  }

  sendShort(offsetFrames: number, status: number, first: number, second: number): void {
    const data = [status, first, second];
    data.length = messageLength(status);
    this.send(offsetFrames, data);
  }
}
