import { type Argument, method, type NativeFunction, POINTER, type Pointer } from '../ffi.js';
import { PLUGIN } from './abi.js';

/** A table of functions that all take the plugin first: the plugin's own, or an extension's. */
export class Handle {
  private readonly plugin: Pointer;
  private readonly table: Pointer;

  constructor(plugin: Pointer, table: Pointer = plugin) {
    this.plugin = plugin;
    this.table = table;
  }

  /** The types leave out the plugin. */
  bind<Result = void>(offset: number, result = 'void', ...types: string[]): NativeFunction<Result> {
    const call = method<Result>(this.table, offset, [result, POINTER, ...types]);
    return (...values: Argument[]) => call(this.plugin, ...values);
  }

  extension({ id }: { readonly id: string }): Handle | undefined {
    const table = this.bind<Pointer | null>(PLUGIN.getExtension, POINTER, 'str')(id);
    return table ? new Handle(this.plugin, table) : undefined;
  }
}
