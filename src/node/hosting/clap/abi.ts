// The binary interface of CLAP 1 on a 64-bit system. Structs are given as byte offsets.

export const VERSION = [1, 2, 0] as const;

export const ENTRY = { majorVersion: 0, init: 16, getFactory: 32 } as const;
export const FACTORY = { id: 'clap.plugin-factory', count: 0, describe: 8, create: 16 } as const;
export const DESCRIPTOR = { id: 16, name: 24, vendor: 32, version: 64 } as const;
export const HOST = {
  bytes: 88,
  name: 24,
  vendor: 32,
  url: 40,
  version: 48,
  getExtension: 56,
  requestRestart: 64,
  requestProcess: 72,
  requestCallback: 80,
} as const;
export const PLUGIN = {
  init: 16,
  destroy: 24,
  activate: 32,
  deactivate: 40,
  startProcessing: 48,
  stopProcessing: 56,
  process: 72,
  getExtension: 80,
  onMainThread: 88,
} as const;

export const PROCESS = {
  bytes: 64,
  steadyFrames: 0,
  frames: 8,
  transport: 16,
  inputs: 24,
  outputs: 32,
  inputCount: 40,
  outputCount: 44,
  eventsIn: 48,
  eventsOut: 56,
} as const;
export const PROCESS_FAILED = 0;
export const AUDIO_BUFFER = { bytes: 32, data32: 0, data64: 8, channels: 16 } as const;

// Extensions.
export const AUDIO_PORTS = { id: 'clap.audio-ports', count: 0, get: 8 } as const;
export const AUDIO_PORT = { bytes: 288, name: 4, flags: 260, channels: 264 } as const;
export const PORT_FLAG = { isMain: 1, hasF64: 2 } as const;
export const NOTE_PORTS = { id: 'clap.note-ports', count: 0, get: 8 } as const;
export const NOTE_PORT = { bytes: 268, dialects: 4 } as const;
export const DIALECT = { clap: 1, midi: 2, mpe: 4 } as const;
export const PARAMS = { id: 'clap.params', count: 0, info: 8, value: 16, toText: 24, fromText: 32, flush: 40 } as const;
export const PARAM = {
  bytes: 1320,
  id: 0,
  flags: 4,
  cookie: 8,
  name: 16,
  min: 1296,
  max: 1304,
  default: 1312,
} as const;
export const PARAM_FLAG = { isStepped: 1, isReadOnly: 8 } as const;
export const STATE = { id: 'clap.state', save: 0, load: 8 } as const;
export const LATENCY = { id: 'clap.latency', get: 0 } as const;
export const TAIL = { id: 'clap.tail', get: 0 } as const;
export const ENDLESS_TAIL_FRAMES = 2 ** 31 - 1;
export const RENDER = { id: 'clap.render', set: 8 } as const;
export const RENDER_OFFLINE = 1;

// Events. Each starts with the header.
export const HEADER = { size: 0, offsetFrames: 4, space: 8, type: 10 } as const;
export const CORE_SPACE = 0;
export const TYPE = { noteOn: 0, noteOff: 1, value: 5, transport: 9, midi: 10, sysex: 11 } as const;
export const NOTE = { bytes: 40, noteId: 16, channel: 22, key: 24, velocity: 32 } as const;
/** From `target` to `targetEnd` are the note, port, channel and key that it applies to. */
export const VALUE = { bytes: 56, id: 16, cookie: 24, target: 32, targetEnd: 42, value: 48 } as const;
export const MIDI = { bytes: 24, data: 18 } as const;
export const SYSEX = { bytes: 40, data: 24, length: 32 } as const;
export const TRANSPORT = {
  bytes: 104,
  flags: 16,
  positionBeats: 24,
  positionSeconds: 32,
  bpm: 40,
  barStartBeats: 88,
  bar: 96,
  beatsPerBar: 100,
  beatUnit: 102,
} as const;
/** Tempo, beats, seconds and metre are valid. */
export const TRANSPORT_FIELDS = 0b1111;
export const TRANSPORT_IS_PLAYING = 1 << 4;
/** Positions are in fixed point. */
export const TIME_FACTOR = 2 ** 31;
