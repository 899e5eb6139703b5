// The host as a plugin first meets it. It makes the messages that pass between a component and its controller.
import * as abi from '../../generated/vst3.js';
import { Memory, type Pointer, read, readBytes, writeBytes } from '../ffi.js';
import { HostObject, isId, type Methods, tableOf } from './host-object.js';
import { BAD_ARGUMENT, idBytes, NO_INTERFACE } from './ids.js';
import { readWideBytes, UNIT_BYTES, wideBytes, write } from './values.js';

const { VST3_FALSE, VST3_OK } = abi;
type Key = Pointer | null;

function store<Value>(values: Map<string, Value>, key: Key, value: Value): number {
  if (!key) return BAD_ARGUMENT;
  values.set(read.text(key), value);
  return VST3_OK;
}

function recall<Value>(values: Map<string, Value>, key: Key, give: (value: Value) => void): number {
  const value = values.get(read.text(key));
  if (value === undefined) return VST3_FALSE;
  give(value);
  return VST3_OK;
}

/** IAttributeList. */
class Attributes extends HostObject implements Methods<typeof abi.Vst3Attributes> {
  private readonly integers = new Map<string, bigint>();
  private readonly reals = new Map<string, number>();
  private readonly texts = new Map<string, Uint8Array>();
  private readonly blobs = new Map<string, Memory>();

  constructor() {
    super(abi.Vst3Attributes, abi.VST3_ATTRIBUTES_ID);
  }

  setInteger(key: Key, value: number | bigint): number {
    return store(this.integers, key, BigInt(value));
  }

  getInteger(key: Key, answer: Pointer | null): number {
    return recall(this.integers, key, (value) => write.int64(answer, value));
  }

  setReal(key: Key, value: number): number {
    return store(this.reals, key, value);
  }

  getReal(key: Key, answer: Pointer | null): number {
    return recall(this.reals, key, (value) => write.double(answer, value));
  }

  setText(key: Key, text: Pointer | null): number {
    return text ? store(this.texts, key, readWideBytes(text)) : BAD_ARGUMENT;
  }

  getText(key: Key, answer: Pointer | null, capacityBytes: number): number {
    if (!answer || capacityBytes < UNIT_BYTES) return BAD_ARGUMENT;
    const wholeBytes = capacityBytes - (capacityBytes % UNIT_BYTES);
    return recall(this.texts, key, (text) => writeBytes(answer, text.slice(0, wholeBytes).fill(0, -UNIT_BYTES)));
  }

  setBytes(key: Key, bytes: Pointer | null, count: number): number {
    return store(this.blobs, key, Memory.of(readBytes(bytes, count)));
  }

  getBytes(key: Key, answer: Pointer | null, count: Pointer | null): number {
    return recall(this.blobs, key, ({ address, bytes }) => {
      write.int64(answer, address);
      write.int32(count, bytes.length);
    });
  }
}

/** IMessage. */
class Message extends HostObject implements Methods<typeof abi.Vst3Message> {
  private readonly list = new Attributes();
  private id = Memory.ofText('');

  constructor() {
    super(abi.Vst3Message, abi.VST3_MESSAGE_ID);
  }

  getId(): Pointer {
    return this.id.address;
  }

  setId(id: Pointer | null): void {
    this.id = Memory.ofText(read.text(id));
  }

  /** The caller gets no reference of its own. */
  attributes(): Pointer {
    return this.list.address;
  }

  override dispose(): void {
    this.list.release();
    super.dispose();
  }
}

const PRODUCTS = [
  { id: idBytes(abi.VST3_MESSAGE_ID), Product: Message },
  { id: idBytes(abi.VST3_ATTRIBUTES_ID), Product: Attributes },
];

/** IHostApplication. */
class Application extends HostObject implements Methods<typeof abi.Vst3Application> {
  constructor() {
    super(abi.Vst3Application, abi.VST3_APPLICATION_ID);
    tableOf(abi.Vst3Message);
    tableOf(abi.Vst3Attributes);
  }

  name(answer: Pointer | null): number {
    if (!answer) return BAD_ARGUMENT;
    writeBytes(answer, wideBytes('glissa'));
    return VST3_OK;
  }

  create(classId: Pointer | null, _id: Pointer | null, answer: Pointer | null): number {
    if (!answer) return BAD_ARGUMENT;
    const Product = PRODUCTS.find(({ id }) => isId(classId, id))?.Product;
    write.int64(answer, Product ? new Product().address : 0n);
    return Product ? VST3_OK : NO_INTERFACE;
  }

  /** All plugins share it, so one that releases it too often must not end it. */
  override release(): number {
    return 1;
  }
}

let application: Application | undefined;

export function applicationAddress(): Pointer {
  application ??= new Application();
  return application.address;
}
