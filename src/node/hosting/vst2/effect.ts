import { GlissaError } from '../../../core/errors.js';
import * as abi from '../../generated/vst2.js';
import { functionAt, Memory, method, type NativeFunction, POINTER, type Pointer, read } from '../ffi.js';

/** The interface allows a name 8 bytes, and nearly every plugin writes more. */
const TEXT_BYTES = 1024;

/** An open plugin: its fields and its dispatcher. */
export class Effect {
  readonly address: Pointer;
  private readonly dispatcher: NativeFunction<number | bigint>;
  private readonly scratch = new Memory(TEXT_BYTES);

  constructor(entry: Pointer, hostCallback: Pointer, path: string) {
    const address = functionAt<Pointer | null>(entry, [POINTER, POINTER])(hostCallback);
    if (!address || read.int32(address, abi.Effect.magic) !== abi.VST_MAGIC)
      throw new GlissaError('PLUGIN', `${path} did not make a plugin. It may need other files of its package.`);
    this.address = address;
    this.dispatcher = method(address, abi.Effect.dispatch);
    this.dispatch(abi.OP_OPEN);
  }

  field(name: 'programs' | 'parameters' | 'inputs' | 'outputs' | 'flags' | 'latencyFrames'): number {
    return read.int32(this.address, abi.Effect[name]);
  }

  has(flag: number): boolean {
    return (this.field('flags') & flag) !== 0;
  }

  dispatch(opcode: number, index = 0, value = 0, pointer: Pointer | null = null, real = 0): number {
    return Number(this.dispatcher(this.address, opcode, index, value, pointer, real));
  }

  dispatchForText(opcode: number, index = 0): string {
    this.scratch.bytes.fill(0);
    this.dispatch(opcode, index, 0, this.scratch.address);
    return this.scratch.text();
  }

  dispatchWithText(opcode: number, index: number, text: string): number {
    this.scratch.bytes.fill(0).set(Buffer.from(text).subarray(0, TEXT_BYTES - 1));
    return this.dispatch(opcode, index, 0, this.scratch.address);
  }
}
