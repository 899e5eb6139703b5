import * as abi from '../../generated/clap.js';
import { type Argument, type FunctionField, Memory, method, type NativeFunction, type Pointer } from '../ffi.js';

/** A table of functions that all take the plugin first: the plugin's own, or an extension's. */
export class Handle {
  private readonly plugin: Pointer;
  private readonly table: Pointer;

  constructor(plugin: Pointer, table: Pointer = plugin) {
    this.plugin = plugin;
    this.table = table;
  }

  /** Its calls leave out the plugin. */
  bind<Result = void>(field: FunctionField): NativeFunction<Result> {
    const call = method<Result>(this.table, field);
    return (...values: Argument[]) => call(this.plugin, ...values);
  }

  extension(id: string): Handle | undefined {
    const table = this.bind<Pointer | null>(abi.ClapPlugin.getExtension)(Memory.ofText(id).bytes);
    return table ? new Handle(this.plugin, table) : undefined;
  }
}
