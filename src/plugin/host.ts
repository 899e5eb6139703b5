import { CHANNELS, checkKeys, checkOptional, type OptionRange, SAMPLE_RATE } from '../core/options.js';
import { VERSION } from '../core/version.js';
import { HostedPlugin, type PluginSource } from './hosted-plugin.js';
import type { MidiEvent } from './info.js';
import type { Plugin } from './plugin.js';

/** Where the music stands at the start of the block being processed. */
export interface Transport {
  isPlaying: boolean;
  positionFrames: number;
  /** In quarter notes. */
  positionBeats: number;
  bpm: number;
  beatsPerBar: number;
  /** 4 is a quarter note. */
  beatUnit: number;
}

export interface HostOptions {
  /** In Hz. The default is 48000. */
  sampleRate?: number;
  /** The most frames in one call of `process`. The default is 128. */
  blockFrames?: number;
  /** For a plugin that can take any number. The default is 2. */
  channels?: number;
  /** What the transport says. The default is 120. */
  bpm?: number;
  /** The plugin, or its editor, has moved a parameter. */
  onAutomate?(id: string, value: number): void;
  /** The plugin sends MIDI. The events hold only during the call. */
  onEvents?(events: readonly MidiEvent[]): void;
}

export const BLOCK_FRAMES: OptionRange = {
  name: 'blockFrames',
  min: 1,
  max: 2 ** 16,
  hint: 'the most frames in one call of process',
  whole: true,
};
export const BPM: OptionRange = { name: 'bpm', min: 1, max: 1000, hint: 'quarter notes a minute' };
/** That of Web Audio. */
export const DEFAULT_BLOCK_FRAMES = 128;
export const DEFAULT_BPM = 120;

/** What a plugin can ask of, and tell, the program that runs it. Each plugin has its own. */
export class Host {
  readonly name: string = 'glissa';
  readonly version: string = VERSION;
  /** As the plugin was last told. */
  sampleRate: number;
  blockFrames: number;
  /** Of the audio that will come, for a plugin that can take any number. */
  readonly channels: number;
  /** Whoever runs the plugin keeps it up to date. */
  readonly transport: Transport;
  onAutomate: HostOptions['onAutomate'];
  onEvents: HostOptions['onEvents'];
  /** @internal The one that it serves. */
  plugin: Plugin | undefined;

  constructor(options: HostOptions = {}) {
    checkKeys(options, ['sampleRate', 'blockFrames', 'channels', 'bpm', 'onAutomate', 'onEvents'], 'Host');
    this.sampleRate = checkOptional(options.sampleRate, SAMPLE_RATE, 48_000);
    this.blockFrames = checkOptional(options.blockFrames, BLOCK_FRAMES, DEFAULT_BLOCK_FRAMES);
    this.channels = checkOptional(options.channels, CHANNELS, 2);
    const bpm = checkOptional(options.bpm, BPM, DEFAULT_BPM);
    this.transport = { isPlaying: false, positionFrames: 0, positionBeats: 0, bpm, beatsPerBar: 4, beatUnit: 4 };
    this.onAutomate = options.onAutomate;
    this.onEvents = options.onEvents;
  }

  /** Makes the plugin, calls its `init`, and tells it the sample rate and the block size. It is then suspended. */
  load(source: PluginSource): HostedPlugin {
    // A further plugin gets a view of this host, so that `automate` knows whose parameter is meant.
    const host: Host = this.plugin ? Object.assign(Object.create(this), { plugin: undefined }) : this;
    return new HostedPlugin(source, host);
  }

  /** For the plugin: sets one of its parameters, as a move that a DAW may record. */
  automate(id: string, value: number): void {
    const parameters = this.plugin?.getParameterObject();
    parameters?.set(id, value);
    this.onAutomate?.(id, parameters?.get(id) ?? value);
  }

  /** For the plugin, while it processes: MIDI out, with offsets into the present block. */
  sendEvents(events: readonly MidiEvent[]): void {
    this.onEvents?.(events);
  }
}
