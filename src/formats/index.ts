export type { DecodedAudio } from './clip.js';
export type { AudioFormat } from './encode-options.js';
export type { Cover, Loop } from './metadata/metadata.js';
export type { AudioCue, AudioMetadata } from './metadata/public-metadata.js';
export { decodeContour, decodeMelody, decodeScale } from './text/goals.js';
export { decodeAudio, type EncodeAudioOptions, encodeAudio } from './whole-file.js';
