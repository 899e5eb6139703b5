import { clamp } from '../../../core/samples.js';
import type { NativeParameter, ParameterDriver } from '../driver.js';
import { Memory, type NativeFunction, POINTER, type Pointer } from '../ffi.js';
import { PARAM, PARAM_FLAG, PARAMS } from './abi.js';
import type { InputEvents } from './events.js';
import type { Handle } from './handle.js';

const TEXT_BYTES = 256;

function describe(info: Memory): NativeParameter {
  const bound = (offset: number, least: number, most = Number.MAX_VALUE): number =>
    clamp(info.view.getFloat64(offset, true) || 0, least, most);
  const min = bound(PARAM.min, -Number.MAX_VALUE);
  const max = bound(PARAM.max, min);
  const isStepped = info.view.getUint32(PARAM.flags, true) & PARAM_FLAG.isStepped;
  const step = isStepped ? { step: 1 } : {};
  return { name: info.text(PARAM.name), min, max, default: bound(PARAM.default, min, max), ...step };
}

/** Those that can be set. A new value waits here until a block or a flush takes it to the plugin. */
export class ClapParameters implements ParameterDriver {
  readonly list: readonly NativeParameter[];
  /** Values by index. */
  readonly waiting = new Map<number, number>();
  private readonly keys: readonly { readonly id: number; readonly cookie: Pointer }[];
  private readonly indexes: ReadonlyMap<number, number>;
  private readonly getValue: NativeFunction<boolean> | undefined;
  private readonly toText: NativeFunction<boolean> | undefined;
  private readonly fromText: NativeFunction<boolean> | undefined;
  private readonly scratch = new Memory(TEXT_BYTES);

  constructor(extension: Handle | undefined) {
    const getInfo = extension?.bind<boolean>(PARAMS.info, 'bool', 'uint32', POINTER);
    const count = extension?.bind<number>(PARAMS.count, 'uint32')() ?? 0;
    const infos = Array.from({ length: count }, () => new Memory(PARAM.bytes)).filter(
      ({ address, view }, index) =>
        getInfo?.(index, address) && !(view.getUint32(PARAM.flags, true) & PARAM_FLAG.isReadOnly),
    );
    this.list = infos.map(describe);
    this.keys = infos.map(({ view }) => ({
      id: view.getUint32(PARAM.id, true),
      cookie: view.getBigUint64(PARAM.cookie, true),
    }));
    this.indexes = new Map(this.keys.map(({ id }, index) => [id, index]));
    this.getValue = extension?.bind(PARAMS.value, 'bool', 'uint32', POINTER);
    this.toText = extension?.bind(PARAMS.toText, 'bool', 'uint32', 'double', POINTER, 'uint32');
    this.fromText = extension?.bind(PARAMS.fromText, 'bool', 'uint32', 'str', POINTER);
  }

  indexOf(id: number): number | undefined {
    return this.indexes.get(id);
  }

  get(index: number): number {
    const { scratch } = this;
    const waiting = this.waiting.get(index);
    if (waiting !== undefined) return waiting;
    return this.getValue?.(this.keys[index].id, scratch.address) ? scratch.view.getFloat64(0, true) : Number.NaN;
  }

  set(index: number, value: number): void {
    this.waiting.set(index, value);
  }

  format(index: number, value: number): string | undefined {
    const { scratch } = this;
    scratch.bytes.fill(0);
    return (this.toText?.(this.keys[index].id, value, scratch.address, TEXT_BYTES) && scratch.text()) || undefined;
  }

  parse(index: number, text: string): number | undefined {
    const { scratch } = this;
    if (!this.fromText?.(this.keys[index].id, text, scratch.address)) return undefined;
    const value = scratch.view.getFloat64(0, true);
    // Many plugins read any word as 0. So a text without a digit counts only if it is what they show for the value.
    const isUnderstood = /\d/.test(text) || this.format(index, value)?.toLowerCase() === text.toLowerCase();
    return isUnderstood && !Number.isNaN(value) ? value : undefined;
  }

  /** @realtime Starts the list anew with the waiting values, and leaves room for `moreEvents`. */
  moveTo(events: InputEvents, moreEvents: number): void {
    events.list.clear(this.waiting.size + moreEvents);
    if (this.waiting.size === 0) return;
    for (const [index, value] of this.waiting) events.addValue(this.keys[index].id, this.keys[index].cookie, value);
    this.waiting.clear();
  }
}
