// One block's changes of parameters, to or from the processor. The queues are kept from block to block.
import * as abi from '../../generated/vst3.js';
import { type Pointer, read } from '../ffi.js';
import { HostObject, type Methods, tableOf } from './host-object.js';
import { BAD_ARGUMENT } from './ids.js';
import { write } from './values.js';

/** IParamValueQueue: the points of one parameter. */
class Queue extends HostObject implements Methods<typeof abi.Vst3Queue> {
  private readonly frames: number[] = [];
  private readonly normalisedValues: number[] = [];
  private parameterId = 0;
  private length = 0;

  constructor() {
    super(abi.Vst3Queue, abi.VST3_QUEUE_ID);
  }

  get lastNormalised(): number | undefined {
    return this.length > 0 ? this.normalisedValues[this.length - 1] : undefined;
  }

  reset(id: number): void {
    this.parameterId = id;
    this.length = 0;
  }

  id(): number {
    return this.parameterId;
  }

  count(): number {
    return this.length;
  }

  get(index: number, frame: Pointer | null, normalised: Pointer | null): number {
    if (index < 0 || index >= this.length) return BAD_ARGUMENT;
    write.int32(frame, this.frames[index]);
    write.double(normalised, this.normalisedValues[index]);
    return abi.VST3_OK;
  }

  add(frame: number, normalised: number, index: Pointer | null): number {
    let at = this.length++;
    for (; at > 0 && this.frames[at - 1] > frame; at--) {
      this.frames[at] = this.frames[at - 1];
      this.normalisedValues[at] = this.normalisedValues[at - 1];
    }
    this.frames[at] = frame;
    this.normalisedValues[at] = normalised;
    write.int32(index, at);
    return abi.VST3_OK;
  }
}

/** IParameterChanges. */
export class Changes extends HostObject implements Methods<typeof abi.Vst3Changes> {
  /** The first `count()` are in use. */
  readonly queues: Queue[] = [];
  private length = 0;

  constructor() {
    super(abi.Vst3Changes, abi.VST3_CHANGES_ID);
    tableOf(abi.Vst3Queue);
  }

  clear(): void {
    this.length = 0;
  }

  /** @realtime */
  addPoint(id: number, frame: number, normalised: number): void {
    this.queues[this.placeOf(id)].add(frame, normalised, null);
  }

  count(): number {
    return this.length;
  }

  get(index: number): Pointer | null {
    return index >= 0 && index < this.length ? this.queues[index].address : null;
  }

  add(id: Pointer | null, index: Pointer | null): Pointer | null {
    if (!id) return null;
    const place = this.placeOf(read.uint32(id));
    write.int32(index, place);
    return this.queues[place].address;
  }

  override dispose(): void {
    for (const queue of this.queues) queue.dispose();
    super.dispose();
  }

  /** @realtime It grows only for more parameters than ever before. */
  private placeOf(id: number): number {
    for (let place = 0; place < this.length; place++) if (this.queues[place].id() === id) return place;
    this.queues[this.length] ??= new Queue();
    this.queues[this.length].reset(id);
    return this.length++;
  }
}
