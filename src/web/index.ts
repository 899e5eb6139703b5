export type { PcmStreamOptions } from '../formats/pcm-stream.js';
export type { PitchFrame } from './live/messages.js';
export { PitchCorrectorNode, type PitchCorrectorNodeOptions } from './live/pitch-corrector-node.js';
export { PitchShiftNode, type PitchShiftNodeOptions } from './live/pitch-shift-node.js';
export { PitchTrackerNode, type PitchTrackerNodeOptions } from './live/pitch-tracker-node.js';
export type { PlayerLoop } from './player/loop.js';
export type { StretchPlayerOptions } from './player/options.js';
export { StretchPlayer } from './player/stretch-player.js';
export { toTransformStream } from './transform-stream.js';
