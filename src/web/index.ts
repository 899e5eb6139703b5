export type { SampleFormat } from '../formats/audio.js';
export type { PcmStreamOptions } from '../pipeline/pcm-stream.js';
export { toTransformStream } from '../pipeline/transform-stream.js';
export type { PlayerLoop } from '../playback/loop.js';
export type { LiveNodeOptions } from './live/live-node.js';
export type { FormantSettings, PitchFrame } from './live/messages.js';
export { PitchCorrectorNode, type PitchCorrectorNodeOptions } from './live/pitch-corrector-node.js';
export { PitchShiftNode, type PitchShiftNodeOptions } from './live/pitch-shift-node.js';
export {
  PitchTrackerNode,
  type PitchTrackerNodeEvents,
  type PitchTrackerNodeOptions,
} from './live/pitch-tracker-node.js';
export type { PlayerSettings, PlayerSource, StretchPlayerOptions } from './player/options.js';
export { StretchPlayer, type StretchPlayerEvents } from './player/stretch-player.js';
export type { PluginNodeOptions } from './plugin/options.js';
export { PluginNode, type PluginNodeEvents } from './plugin/plugin-node.js';
export { type PluginMaker, registerPlugin } from './plugin/register-plugin.js';
export { toWebAudioModule, type WebAudioModuleClass } from './plugin/wam.js';
export type { WamEvent, WamParameterData, WamParameterInfo, WamTransportData } from './plugin/wam-api.js';
export type { WamDescriptor } from './plugin/wam-descriptor.js';
export type { WamNode, WebAudioModule } from './plugin/wam-module.js';
export { useBrowserDecoders } from './stream/browser-decoder.js';
export type { WorkletNodeOptions } from './worklet/load.js';
export type { WorkletNodeEvents } from './worklet/node.js';
