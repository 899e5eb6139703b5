import { clamp } from '../../../core/samples.js';
import * as abi from '../../generated/vst3.js';
import type { NativeParameter, ParameterDriver } from '../driver.js';
import { Memory } from '../ffi.js';
import type { Outbox } from '../outbox.js';
import type { Changes } from './changes.js';
import { describe, type Entry, isForUser, listEntries, tidy } from './parameter-list.js';
import type { Method, PluginObject } from './plugin-object.js';
import { TEXT_BYTES, wideBytes, wideText } from './values.js';

const { Vst3Controller } = abi;
/** Shares this close differ only by a plugin's 32-bit arithmetic. */
const SHARE_TOLERANCE = 2 ** -22;
/** Far more than any bank holds. */
const MAX_PROGRAMS = 2 ** 14;

const isSame = (first: number, second: number): boolean => Math.abs(first - second) <= SHARE_TOLERANCE;

/** The controller shows the values and the processor uses them. Only the host carries them from one to the other. */
export class Vst3Parameters implements ParameterDriver {
  readonly list: readonly NativeParameter[];
  readonly programs: readonly string[];
  /** Shares by id, which the processor has yet to get. */
  readonly waiting = new Map<number, number>();
  private readonly controller: PluginObject | undefined;
  private readonly outbox: Outbox;
  private readonly ids: readonly number[];
  private readonly indexes: ReadonlyMap<number, number>;
  private readonly program: Entry | undefined;
  /** By index: the shares that both parts have, or are about to. */
  private readonly normalisedValues: Float64Array;
  /** By index: the values that those shares stand for, free of the error of converting them twice. */
  private readonly values: Float64Array;
  private readonly scratch = new Memory(TEXT_BYTES);

  constructor(controller: PluginObject | undefined, mappedIds: ReadonlySet<number>, outbox: Outbox) {
    this.controller = controller;
    this.outbox = outbox;
    const entries = controller ? listEntries(controller) : [];
    const own = entries.filter((entry) => isForUser(entry, mappedIds));
    this.list = controller ? own.map((entry) => describe(controller, entry)) : [];
    this.ids = own.map(({ id }) => id);
    this.indexes = new Map(this.ids.map((id, index) => [id, index]));
    this.normalisedValues = Float64Array.from(own, ({ initialNormalised }) => initialNormalised);
    this.values = Float64Array.from(this.list, (parameter) => parameter.default);
    this.program = entries.find(({ flags }) => flags & abi.VST3_IS_PROGRAM);
    this.programs = this.program ? this.namesOf(this.program) : [];
    this.reread(false);
  }

  has(id: number): boolean {
    return this.indexes.has(id);
  }

  get(index: number): number {
    const normalised = this.call(Vst3Controller.get, this.ids[index]);
    return isSame(normalised, this.normalisedValues[index]) ? this.values[index] : this.plainOf(index, normalised);
  }

  set(index: number, value: number): void {
    const normalised = this.normalisedOf(index, value);
    this.normalisedValues[index] = normalised;
    this.values[index] = value;
    this.waiting.set(this.ids[index], normalised);
    this.call(Vst3Controller.set, this.ids[index], normalised);
  }

  format(index: number, value: number): string | undefined {
    const text = this.textOf(this.ids[index], this.normalisedOf(index, value));
    const { unit } = this.list[index];
    // The unit is stated apart from the text, though some plugins put it in both.
    return text && unit && /\d$/.test(text) && !text.endsWith(unit) ? `${text} ${unit}` : text;
  }

  parse(index: number, text: string): number | undefined {
    const { scratch } = this;
    const [, number, unit] = /^(.*\d)\s*(.*)$/.exec(text) ?? [];
    const bare = number && unit.toLowerCase() === this.list[index].unit?.toLowerCase() ? number : text;
    if (!this.controller?.does(Vst3Controller.fromText, this.ids[index], wideBytes(bare), scratch.address))
      return undefined;
    const value = this.plainOf(index, scratch.view.getFloat64(0, true));
    // Many plugins read any word as 0. So a text without a digit counts only if it is what they show for the value.
    const isUnderstood = number !== undefined || this.format(index, value)?.toLowerCase() === text.toLowerCase();
    return isUnderstood && !Number.isNaN(value) ? value : undefined;
  }

  setProgram(index: number): void {
    if (!this.program || index >= this.programs.length) return;
    const { id, steps } = this.program;
    const normalised = steps > 0 ? index / steps : 0;
    this.waiting.set(id, normalised);
    this.call(Vst3Controller.set, id, normalised);
    // Some plugins load a program only in the controller.
    this.reread(true);
  }

  /** Takes on the controller's values. `isNews` if the processor has not got them. */
  reread(isNews: boolean): void {
    for (const [index, id] of this.ids.entries()) {
      const normalised = this.call(Vst3Controller.get, id);
      if (!this.note(index, normalised)) continue;
      this.outbox.isStale = true;
      if (isNews) this.waiting.set(id, normalised);
    }
  }

  /** The controller has moved a parameter. */
  edited(id: number, normalised: number): void {
    this.waiting.set(id, normalised);
    this.report(id, normalised);
  }

  /** @realtime The processor has a new value, of its own or from MIDI. */
  moved(id: number, normalised: number): void {
    // A value that is still on its way is the newer one.
    if (this.waiting.has(id)) return;
    this.report(id, normalised);
    this.call(Vst3Controller.set, id, normalised);
  }

  /** Adds the waiting values to a block's changes, and lets them go on waiting. */
  copyTo(changes: Changes, frame: number): void {
    for (const [id, normalised] of this.waiting) changes.addPoint(id, frame, normalised);
  }

  /** @realtime */
  moveTo(changes: Changes, frame: number): void {
    if (this.waiting.size === 0) return;
    this.copyTo(changes, frame);
    this.waiting.clear();
  }

  private report(id: number, normalised: number): void {
    const index = this.indexes.get(id);
    if (index !== undefined && this.note(index, normalised)) this.outbox.automation.set(index, this.values[index]);
  }

  /** Whether the share is a new one. */
  private note(index: number, normalised: number): boolean {
    if (Number.isNaN(normalised) || isSame(normalised, this.normalisedValues[index])) return false;
    this.normalisedValues[index] = normalised;
    this.values[index] = this.plainOf(index, normalised);
    return true;
  }

  private plainOf(index: number, normalised: number): number {
    const value = tidy(this.call(Vst3Controller.toPlain, this.ids[index], normalised));
    const { min, step } = this.list[index];
    return step ? min + step * Math.round((value - min) / step) : value;
  }

  private normalisedOf(index: number, value: number): number {
    return clamp(this.call(Vst3Controller.toShare, this.ids[index], value) || 0, 0, 1);
  }

  private namesOf({ id, steps }: Entry): string[] {
    const nameOf = (index: number): string => this.textOf(id, steps > 0 ? index / steps : 0) ?? `Program ${index}`;
    return Array.from({ length: Math.min(steps + 1, MAX_PROGRAMS) }, (_, index) => nameOf(index));
  }

  private textOf(id: number, normalised: number): string | undefined {
    const { scratch } = this;
    scratch.bytes.fill(0);
    return (
      (this.controller?.does(Vst3Controller.toText, id, normalised, scratch.address) && wideText(scratch)) || undefined
    );
  }

  private call(method: Method, ...values: number[]): number {
    return this.controller?.call(method, ...values) ?? Number.NaN;
  }
}
