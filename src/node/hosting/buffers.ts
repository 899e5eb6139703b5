// The memory through which audio and events reach a plugin.
import { Memory, POINTER_BYTES, type Pointer } from './ffi.js';

type Samples = Float32Array | Float64Array;

/** Channels of one width, and the table of their addresses. */
export class Channels {
  readonly table: Memory;
  private readonly whole: readonly Samples[];
  private views: readonly Samples[];

  constructor(count: number, capacityFrames: number, isF64: boolean) {
    const create = isF64 ? Float64Array : Float32Array;
    const memories = Array.from({ length: count }, () => new Memory(capacityFrames * create.BYTES_PER_ELEMENT));
    this.table = Memory.ofPointers(memories.map(({ address }) => address));
    this.whole = memories.map(({ bytes }) => new create(bytes.buffer as ArrayBuffer, bytes.byteOffset, capacityFrames));
    this.views = this.whole;
  }

  /** @realtime Views are made only when the length changes. */
  of(frames: number): readonly Samples[] {
    if (this.whole.length === 0 || frames === this.whole[0].length) return this.whole;
    if (frames !== this.views[0].length) this.views = this.whole.map((samples) => samples.subarray(0, frames));
    return this.views;
  }
}

export interface AudioBuffers {
  readonly inputs: Channels;
  readonly outputs: Channels;
  readonly isF64: boolean;
}

/** Holds the largest event of either format. */
const SLOT_BYTES = 64;
const FIRST_CAPACITY = 512;

/** The events of one block: a slot for each, and a table of the slots' addresses after `headerBytes`. */
export class EventList {
  count = 0;
  slots!: Memory;
  table!: Memory;
  private readonly headerBytes: number;
  private readonly longMessages: Memory[] = [];

  constructor(headerBytes = 0) {
    this.headerBytes = headerBytes;
    this.allocate(FIRST_CAPACITY);
  }

  /** @realtime It grows only for more events than ever before. */
  clear(capacity: number): void {
    this.slots.bytes.fill(0, 0, this.count * SLOT_BYTES);
    if (capacity * SLOT_BYTES > this.slots.bytes.length) this.allocate(2 * capacity);
    this.count = 0;
    this.longMessages.length = 0;
  }

  /** The offset of the next slot, which is zeroed. */
  add(): number {
    return SLOT_BYTES * this.count++;
  }

  addressOf(index: number): Pointer {
    return this.slots.at(index * SLOT_BYTES);
  }

  /** Copies a system-exclusive message, and keeps it until `clear`. */
  hold(data: ArrayLike<number>): Pointer {
    const memory = Memory.of(data);
    this.longMessages.push(memory);
    return memory.address;
  }

  private allocate(capacity: number): void {
    this.slots = new Memory(capacity * SLOT_BYTES);
    this.table = new Memory(this.headerBytes + capacity * POINTER_BYTES);
    for (let index = 0; index < capacity; index++)
      this.table.setPointer(this.headerBytes + index * POINTER_BYTES, this.addressOf(index));
  }
}
