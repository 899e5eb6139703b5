// What a controller's parameters are for: the user, programs, or MIDI.
import { clamp } from '../../../core/samples.js';
import * as abi from '../../generated/vst3.js';
import type { NativeParameter } from '../driver.js';
import { Memory } from '../ffi.js';
import type { PluginObject } from './plugin-object.js';
import { wideText } from './values.js';

const { Vst3Controller, Vst3Parameter } = abi;
/** Of a step: what a plugin's 32-bit arithmetic may miss it by. */
const STEP_TOLERANCE = 1e-3;

export interface Entry {
  readonly id: number;
  readonly name: string;
  readonly unit: string;
  /** One less than its number of values, or 0 if it is continuous. */
  readonly steps: number;
  readonly initialNormalised: number;
  readonly flags: number;
}

export function listEntries(controller: PluginObject): Entry[] {
  const info = new Memory(Vst3Parameter.SIZE);
  return Array.from({ length: controller.call(Vst3Controller.count) }).flatMap((_, index) => {
    info.bytes.fill(0);
    if (!controller.does(Vst3Controller.info, index, info.address)) return [];
    return {
      id: info.view.getUint32(Vst3Parameter.id, true),
      name: wideText(info, Vst3Parameter.name),
      unit: wideText(info, Vst3Parameter.unit),
      steps: Math.max(0, info.view.getInt32(Vst3Parameter.steps, true)),
      initialNormalised: info.view.getFloat64(Vst3Parameter.initialShare, true),
      flags: info.view.getInt32(Vst3Parameter.flags, true),
    };
  });
}

/** A MIDI controller may also move a real parameter. A mere proxy for one differs in that it cannot be automated. */
export function isForUser({ id, flags }: Entry, mappedIds: ReadonlySet<number>): boolean {
  if (flags & (abi.VST3_READ_ONLY | abi.VST3_IS_HIDDEN | abi.VST3_IS_PROGRAM)) return false;
  return !mappedIds.has(id) || (flags & abi.VST3_AUTOMATABLE) !== 0;
}

/** Many plugins keep 32-bit floats, where 0.1 is 0.10000000149. This gives the number that was meant. */
export function tidy(value: number): number {
  if (Math.fround(value) !== value || Number.isInteger(value)) return value;
  const short = Number(value.toPrecision(6));
  return Math.fround(short) === value ? short : value;
}

export function describe(
  controller: PluginObject,
  { id, name, unit, steps, initialNormalised }: Entry,
): NativeParameter {
  const plain = (normalised: number): number =>
    clamp(tidy(controller.call(Vst3Controller.toPlain, id, normalised)) || 0, -Number.MAX_VALUE, Number.MAX_VALUE);
  const [first, last] = [plain(0), plain(1)];
  const [min, max] = [Math.min(first, last), Math.max(first, last)];
  const step = (max - min) / steps;
  // Steps are even as shares, which need not make them even in the parameter's unit.
  const isEven = steps > 0 && Math.abs(Math.abs(plain(1 / steps) - first) / step - 1) < STEP_TOLERANCE;
  const initial = plain(initialNormalised);
  return {
    name,
    ...(unit ? { unit } : {}),
    min,
    max,
    default: clamp(isEven ? min + step * Math.round((initial - min) / step) : initial, min, max),
    ...(isEven ? { step } : {}),
  };
}
