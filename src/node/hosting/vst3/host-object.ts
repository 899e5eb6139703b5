// Objects of the host that a plugin calls. Those of one interface share a table, since callbacks are scarce.
import { VST3_OK, VST3_UNKNOWN_ID, Vst3Unknown } from '../../generated/vst3.js';
import { Callbacks, Memory, POINTER_BYTES, type Pointer, read } from '../ffi.js';
import { BAD_ARGUMENT, idBytes, NO_INTERFACE } from './ids.js';
import type { Method } from './plugin-object.js';
import { write } from './values.js';

type Layout = { readonly SIZE: number } & Readonly<Record<string, number | Method>>;
type Answer = (...values: never[]) => unknown;
/** A method for each function that the interface adds. */
export type Methods<Table> = { [Name in keyof Table as Table[Name] extends Method ? Name : never]: Answer };

const UNKNOWN_ID = idBytes(VST3_UNKNOWN_ID);
/** Keeps each object's memory for as long as anything refers to it. */
const living = new Map<Pointer, HostObject>();
const tables = new Map<Layout, Memory>();
const callbacks = new Callbacks();

/** @realtime */
export function isId(given: Pointer | null, id: Uint8Array): boolean {
  if (!given) return false;
  for (let at = 0; at < id.length; at++) if (read.uint8(given, at) !== id[at]) return false;
  return true;
}

/** What a plugin gets that calls an object after its last release. */
function refusalOf({ signature: [result] }: Method): number | null {
  if (result === 'int32') return BAD_ARGUMENT;
  return result === 'void *' ? null : 0;
}

/**
 * A callback that koffi registers during another one fails when it is called. So whatever makes objects at a plugin's
 * request must ask for their tables beforehand.
 */
export function tableOf(layout: Layout): Memory {
  return tables.get(layout) ?? createTable(layout);
}

function createTable(layout: Layout): Memory {
  const table = new Memory(layout.SIZE);
  for (const [name, method] of Object.entries<number | Method>({ ...Vst3Unknown, ...layout })) {
    if (typeof method === 'number') continue;
    const answer = (self: Pointer, ...values: unknown[]): unknown => {
      const object = living.get(self);
      return object ? Reflect.apply(Reflect.get(object, name), object, values) : refusalOf(method);
    };
    table.setPointer(method.offset, callbacks.add(method.signature, answer));
  }
  tables.set(layout, table);
  return table;
}

/** A subclass has the interface's functions as methods of the same names. Its maker holds the first reference. */
export abstract class HostObject {
  readonly address: Pointer;
  private readonly memory = new Memory(POINTER_BYTES);
  private readonly interfaceId: Uint8Array;
  private references = 1;

  constructor(layout: Layout, id: readonly number[]) {
    this.interfaceId = idBytes(id);
    this.address = this.memory.address;
    this.memory.setPointer(0, tableOf(layout).address);
    living.set(this.address, this);
  }

  query(id: Pointer | null, answer: Pointer | null): number {
    const isKnown = isId(id, this.interfaceId) || isId(id, UNKNOWN_ID);
    write.int64(answer, isKnown ? this.address : 0n);
    if (!isKnown) return NO_INTERFACE;
    this.retain();
    return VST3_OK;
  }

  retain(): number {
    return ++this.references;
  }

  release(): number {
    if (--this.references === 0) this.dispose();
    return this.references;
  }

  /** Ends it, whatever references the plugin has failed to release. */
  dispose(): void {
    living.delete(this.address);
  }
}
