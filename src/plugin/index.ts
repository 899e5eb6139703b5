export { PitchShiftPlugin } from './built-in/pitch-shift.js';
export { TunePlugin } from './built-in/tune.js';
export { Host, type HostOptions, type Transport } from './host.js';
export type { HostedPlugin, PluginClass, PluginSource } from './hosted-plugin.js';
export type { ChannelInfo, MidiEvent, ParameterInfo, PluginInfo } from './info.js';
export { PluginParameters } from './parameters.js';
export { Plugin, type PluginEditor } from './plugin.js';
export { PluginChain, type PluginChainOptions } from './plugin-chain.js';
export type { PluginState } from './state.js';
