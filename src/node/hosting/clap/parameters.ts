import { clamp } from '../../../core/samples.js';
import { CLAP_READ_ONLY, CLAP_STEPPED, ClapParamInfo, ClapParams } from '../../generated/clap.js';
import type { NativeParameter, ParameterDriver } from '../driver.js';
import { Memory, type NativeFunction, type Pointer } from '../ffi.js';
import type { InputEvents } from './events.js';
import type { Handle } from './handle.js';

const TEXT_BYTES = 256;

function describe(info: Memory): NativeParameter {
  const bound = (offset: number, least: number, most = Number.MAX_VALUE): number =>
    clamp(info.view.getFloat64(offset, true) || 0, least, most);
  const min = bound(ClapParamInfo.min, -Number.MAX_VALUE);
  const max = bound(ClapParamInfo.max, min);
  const isStepped = info.view.getUint32(ClapParamInfo.flags, true) & CLAP_STEPPED;
  const step = isStepped ? { step: 1 } : {};
  return { name: info.text(ClapParamInfo.name), min, max, default: bound(ClapParamInfo.initial, min, max), ...step };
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
    const getInfo = extension?.bind<boolean>(ClapParams.getInfo);
    const count = extension?.bind<number>(ClapParams.count)() ?? 0;
    const infos = Array.from({ length: count }, () => new Memory(ClapParamInfo.SIZE)).filter(
      ({ address, view }, index) =>
        getInfo?.(index, address) && !(view.getUint32(ClapParamInfo.flags, true) & CLAP_READ_ONLY),
    );
    this.list = infos.map(describe);
    this.keys = infos.map(({ view }) => ({
      id: view.getUint32(ClapParamInfo.id, true),
      cookie: view.getBigUint64(ClapParamInfo.cookie, true),
    }));
    this.indexes = new Map(this.keys.map(({ id }, index) => [id, index]));
    this.getValue = extension?.bind(ClapParams.getValue);
    this.toText = extension?.bind(ClapParams.toText);
    this.fromText = extension?.bind(ClapParams.fromText);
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
    if (!this.fromText?.(this.keys[index].id, Memory.ofText(text).bytes, scratch.address)) return undefined;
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
