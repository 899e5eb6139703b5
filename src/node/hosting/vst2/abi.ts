// The binary interface of VST2-compatible plugins on a 64-bit system. Structs are given as byte offsets.
import { POINTER, type Signature } from '../ffi.js';

/** "VstP". */
export const MAGIC = 0x56737450;
export const INTERFACE_VERSION = 2400;
/** The interface allows a name 8 bytes, and nearly every plugin writes more. */
export const TEXT_BYTES = 1024;

/** The same both ways: effect, opcode, index, value, pointer, real. */
export const DISPATCH: Signature = ['intptr', POINTER, 'int32', 'int32', 'intptr', POINTER, 'float'];
export const PROCESS: Signature = ['void', POINTER, POINTER, POINTER, 'int32'];

export const EFFECT = {
  magic: 0,
  dispatch: 8,
  processAdding: 16,
  setParameter: 24,
  getParameter: 32,
  programs: 40,
  parameters: 44,
  inputs: 48,
  outputs: 52,
  flags: 56,
  latencyFrames: 80,
  id: 112,
  process: 120,
  processF64: 128,
} as const;
export const FLAG = { hasChunks: 1 << 5, isInstrument: 1 << 8, hasF64: 1 << 12 } as const;

/** What a host asks of a plugin. */
export const ASK = {
  open: 0,
  close: 1,
  setProgram: 2,
  parameterUnit: 6,
  parameterText: 7,
  parameterName: 8,
  setSampleRate: 10,
  setBlockSize: 11,
  setActive: 12,
  getChunk: 23,
  setChunk: 24,
  processEvents: 25,
  setParameterFromText: 27,
  programName: 29,
  inputInfo: 33,
  outputInfo: 34,
  name: 45,
  vendor: 47,
  product: 48,
  version: 49,
  vendorSpecific: 50,
  canDo: 51,
  tailFrames: 52,
  beginSetProgram: 67,
  endSetProgram: 68,
  startProcess: 71,
  stopProcess: 72,
} as const;

/** What a plugin asks of its host. */
export const HOST = {
  automate: 0,
  interfaceVersion: 1,
  wantMidi: 6,
  time: 7,
  processEvents: 8,
  ioChanged: 13,
  sampleRate: 16,
  blockFrames: 17,
  processLevel: 23,
  vendor: 32,
  product: 33,
  canDo: 37,
  updateDisplay: 42,
} as const;
export const OFFLINE_LEVEL = 4;

export const TIME = {
  bytes: 88,
  positionFrames: 0,
  sampleRate: 8,
  positionBeats: 24,
  bpm: 32,
  barStartBeats: 40,
  beatsPerBar: 64,
  beatUnit: 68,
  flags: 84,
} as const;
export const TIME_IS_PLAYING = 1 << 1;
/** Beats, tempo, bar and metre are valid. */
export const TIME_FIELDS = (1 << 9) | (1 << 10) | (1 << 11) | (1 << 13);

export const EVENTS = { count: 0, pointers: 16 } as const;
export const EVENT = { type: 0, size: 4, offsetFrames: 8 } as const;
export const MIDI = { type: 1, bytes: 32, data: 24 } as const;
export const SYSEX = { type: 6, bytes: 48, length: 16, data: 32 } as const;
