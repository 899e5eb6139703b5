import { clamp } from '../../../core/samples.js';
import * as abi from '../../generated/vst2.js';
import type { NativeParameter, ParameterDriver } from '../driver.js';
import { method, type NativeFunction } from '../ffi.js';
import type { Effect } from './effect.js';
import type { Vst2Host } from './host.js';
import { findValue } from './text-search.js';

/** Values run from 0 to 1, and so have no unit. Only their text has one. */
export class Vst2Parameters implements ParameterDriver {
  readonly list: readonly NativeParameter[];
  private readonly effect: Effect;
  private readonly host: Vst2Host;
  private readonly getValue: NativeFunction<number>;
  private readonly setValue: NativeFunction<void>;

  constructor(effect: Effect, host: Vst2Host) {
    this.effect = effect;
    this.host = host;
    this.getValue = method(effect.address, abi.Effect.getParameter);
    this.setValue = method(effect.address, abi.Effect.setParameter);
    this.list = Array.from({ length: effect.field('parameters') }, (_, index) => ({
      name: effect.dispatchForText(abi.OP_PARAMETER_NAME, index),
      min: 0,
      max: 1,
      default: clamp(this.get(index) || 0, 0, 1),
    }));
  }

  get(index: number): number {
    return this.getValue(this.effect.address, index);
  }

  set(index: number, value: number): void {
    this.quietly(() => this.setValue(this.effect.address, index, value));
  }

  format(index: number, value: number): string | undefined {
    const text = value === this.get(index) ? this.shown(index) : this.trying(index, () => this.shownAt(index, value));
    return text || undefined;
  }

  parse(index: number, text: string): number | undefined {
    return this.trying(index, () => {
      const isRead = this.quietly(() => this.effect.dispatchWithText(abi.OP_FROM_TEXT, index, text)) > 0;
      return isRead ? this.get(index) : findValue(text, (value) => this.shownAt(index, value));
    });
  }

  private shown(index: number): string {
    const text = this.effect.dispatchForText(abi.OP_DISPLAY, index);
    const unit = this.effect.dispatchForText(abi.OP_UNIT, index);
    return text === '' || text.endsWith(unit) ? text : `${text} ${unit}`;
  }

  private shownAt(index: number, value: number): string {
    this.set(index, value);
    return this.shown(index);
  }

  /** A plugin words and reads only the present value, so that is moved and put back. */
  private trying<Result>(index: number, action: () => Result): Result {
    const present = this.get(index);
    const result = action();
    this.set(index, present);
    return result;
  }

  private quietly<Result>(action: () => Result): Result {
    this.host.isSetting = true;
    try {
      return action();
    } finally {
      this.host.isSetting = false;
    }
  }
}
