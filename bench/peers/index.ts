import type { Peer } from './peer.js';
import { rubberBandWasm } from './rubberband-wasm.js';
import { signalsmithStretch } from './signalsmith-stretch.js';
import { soundTouchJs } from './soundtouchjs.js';

export const NPM_PEERS: readonly Peer[] = [signalsmithStretch, soundTouchJs, rubberBandWasm];
