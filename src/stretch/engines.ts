import type { Engine, EngineContext } from './engine.js';
import { FastEngine } from './fast/fast-engine.js';
import { MusicEngine } from './music/music-engine.js';
import type { StretchEngine } from './options.js';
import type { PitchGuide } from './voice/guide.js';
import { VoiceEngine } from './voice/voice-engine.js';

export const CREATE_ENGINE: Record<StretchEngine, (context: EngineContext, guide?: PitchGuide) => Engine> = {
  music: (context) => new MusicEngine(context),
  voice: (context, guide) => new VoiceEngine(context, guide),
  fast: (context) => new FastEngine(context),
};
