import { GlissaError } from '../../../core/errors.js';
import { VST3_OK, Vst3Unknown } from '../../generated/vst3.js';
import {
  type Argument,
  functionAt,
  type NativeFunction,
  POINTER_BYTES,
  type Pointer,
  read,
  type Signature,
} from '../ffi.js';
import { idBytes } from './ids.js';

/** A function in an interface's table. */
export interface Method {
  readonly offset: number;
  readonly signature: Signature;
}

/** One interface of an object in the plugin, and one reference to it. */
export class PluginObject {
  readonly address: Pointer;
  private readonly functions = new Map<Method, NativeFunction<number>>();

  constructor(address: Pointer) {
    this.address = address;
  }

  /** The object that `ask` has the plugin write into `answer`, if any. */
  static from(ask: (answer: Uint8Array) => number): PluginObject | undefined {
    const answer = Buffer.alloc(POINTER_BYTES);
    const address = ask(answer) === VST3_OK ? answer.readBigUInt64LE() : 0n;
    return address ? new PluginObject(address) : undefined;
  }

  /** @realtime */
  call(method: Method, ...values: Argument[]): number {
    return (this.functions.get(method) ?? this.bind(method))(this.address, ...values);
  }

  /** Whether the call succeeds. */
  does(method: Method, ...values: Argument[]): boolean {
    return this.call(method, ...values) === VST3_OK;
  }

  query(id: readonly number[]): PluginObject | undefined {
    return PluginObject.from((answer) => this.call(Vst3Unknown.query, idBytes(id), answer));
  }

  release(): void {
    this.call(Vst3Unknown.release);
  }

  private bind(method: Method): NativeFunction<number> {
    const table = read.pointer(this.address);
    const address = table && read.pointer(table, method.offset);
    if (!address) throw new GlissaError('PLUGIN', 'The plugin lacks a function that VST3 requires. Tell its maker.');
    const bound = functionAt<number>(address, method.signature);
    this.functions.set(method, bound);
    return bound;
  }
}
