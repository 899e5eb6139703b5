export type { DecodedAudio } from './clip.js';
export { decodeAudio, type EncodeAudioOptions, encodeAudio } from './codec.js';
export type { AudioFormat } from './encode-options.js';
export { decodeContour, decodeMelody, decodeScale } from './goals.js';
export type { AudioMetadata } from './public-metadata.js';
