import * as abi from '../../generated/vst3.js';
import { HostObject, type Methods } from './host-object.js';
import type { Vst3Parameters } from './parameters.js';

/** IComponentHandler: hears of a controller's own changes. */
export class Handler extends HostObject implements Methods<typeof abi.Vst3Handler> {
  /** Any value may have changed. */
  isStale = false;
  private readonly parameters: Vst3Parameters;

  constructor(parameters: Vst3Parameters) {
    super(abi.Vst3Handler, abi.VST3_HANDLER_ID);
    this.parameters = parameters;
  }

  beginEdit(): number {
    return abi.VST3_OK;
  }

  edit(id: number, normalised: number): number {
    this.parameters.edited(id, normalised);
    return abi.VST3_OK;
  }

  endEdit(): number {
    return abi.VST3_OK;
  }

  /** The latency needs no note, since every resume reads it. */
  restart(flags: number): number {
    if (flags & abi.VST3_VALUES_CHANGED) this.isStale = true;
    return abi.VST3_OK;
  }
}
