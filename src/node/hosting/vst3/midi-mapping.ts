// VST3 has no events for MIDI's controllers, pressure, bend and programs. They reach a plugin as parameters.
import { CONTROL, PITCH_BEND } from '../../../core/midi.js';
import type { MidiEvent } from '../../../plugin/info.js';
import * as abi from '../../generated/vst3.js';
import type { Changes } from './changes.js';
import type { Vst3Parameters } from './parameters.js';
import type { PluginObject } from './plugin-object.js';

export const KEY_PRESSURE = 0xa0;
export const PROGRAM_CHANGE = 0xc0;
export const CHANNEL_PRESSURE = 0xd0;
export const MAX_DATA = 0x7f;
export const MIDI_CHANNELS = 16;
const MAX_BEND = 0x3fff;

/** Asks the IMidiMapping of the controller. */
export class MidiMapping {
  /** The parameters that controllers, pressure and bend lead to. */
  readonly ids: ReadonlySet<number>;
  private readonly mapping: PluginObject | undefined;
  /** Ids by channel, then by controller. */
  private readonly table: readonly (readonly (number | undefined)[])[];
  private readonly answer = Buffer.alloc(Uint32Array.BYTES_PER_ELEMENT);

  constructor(mapping: PluginObject | undefined) {
    this.mapping = mapping;
    this.table = Array.from({ length: MIDI_CHANNELS }, (_, channel) =>
      Array.from({ length: abi.VST3_PITCH_BEND + 1 }, (_, controller) => this.ask(channel, controller)),
    );
    this.ids = new Set(this.table.flat().filter((id) => id !== undefined));
  }

  /** @realtime Does nothing with other messages, or with those that the plugin does not map. */
  add({ offsetFrames, data }: MidiEvent, changes: Changes, parameters: Vst3Parameters): void {
    const kind = data[0] & 0xf0;
    const channel = data[0] & 0x0f;
    const first = data[1] & MAX_DATA;
    const second = data[2] & MAX_DATA;
    let id: number | undefined;
    let normalised = first / MAX_DATA;
    if (kind === CHANNEL_PRESSURE && data.length > 1) id = this.table[channel][abi.VST3_PRESSURE];
    if (kind === CONTROL && data.length > 2) {
      id = this.table[channel][first];
      normalised = second / MAX_DATA;
    }
    if (kind === PITCH_BEND && data.length > 2) {
      id = this.table[channel][abi.VST3_PITCH_BEND];
      normalised = ((second << 7) | first) / MAX_BEND;
    }
    if (kind === PROGRAM_CHANGE && data.length > 1) {
      id = this.ask(channel, abi.VST3_PROGRAM_CHANGE);
      // A plugin whose table ends at the bend answers with whatever follows it.
      if (id === undefined || this.ids.has(id) || parameters.has(id)) {
        parameters.setProgram(first);
        parameters.moveTo(changes, offsetFrames);
        return;
      }
    }
    if (id === undefined) return;
    changes.addPoint(id, offsetFrames, normalised);
    if (parameters.has(id)) parameters.moved(id, normalised);
  }

  private ask(channel: number, controller: number): number | undefined {
    const isMapped = this.mapping?.does(abi.Vst3MidiMapping.parameterOf, 0, channel, controller, this.answer);
    return isMapped ? this.answer.readUInt32LE() : undefined;
  }
}
