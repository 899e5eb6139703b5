// A state is the length of the component's bytes, those bytes, and then the controller's.
import { VST3_OK, Vst3Component, Vst3Controller } from '../../generated/vst3.js';
import { NOT_IMPLEMENTED } from './ids.js';
import type { Parts } from './parts.js';
import { callWithStream } from './stream.js';

const LENGTH_BYTES = 4;
const NOTHING = new Uint8Array(0);

/** Undefined if the plugin has none. */
export function saveState(parts: Parts): Buffer | undefined {
  const own = callWithStream(parts.component, Vst3Component.save);
  if (own.result !== VST3_OK && own.result !== NOT_IMPLEMENTED) throw parts.failure('save its state');
  // Most controllers have no state, and say so in many ways.
  const other = parts.controller && callWithStream(parts.controller, Vst3Controller.save);
  const controllerBytes = other?.result === VST3_OK ? other.bytes : NOTHING;
  if (own.bytes.length + controllerBytes.length === 0) return undefined;
  const length = Buffer.alloc(LENGTH_BYTES);
  length.writeUInt32LE(own.bytes.length);
  return Buffer.concat([length, own.bytes, controllerBytes]);
}

export function loadState({ component, controller }: Parts, state: Uint8Array): boolean {
  if (state.length < LENGTH_BYTES) return false;
  const end = LENGTH_BYTES + new DataView(state.buffer, state.byteOffset).getUint32(0, true);
  if (end > state.length || state.length === LENGTH_BYTES) return false;
  const own = state.subarray(LENGTH_BYTES, end);
  if (own.length > 0) {
    const isLoaded = callWithStream(component, Vst3Component.load, own).result === VST3_OK;
    // Some plugins with nothing to store refuse even their own bytes. They are in that state already.
    if (!isLoaded && Buffer.compare(own, callWithStream(component, Vst3Component.save).bytes) !== 0) return false;
    if (isLoaded && controller) callWithStream(controller, Vst3Controller.loadComponent, own);
  }
  if (controller && end < state.length) callWithStream(controller, Vst3Controller.load, state.subarray(end));
  return true;
}
