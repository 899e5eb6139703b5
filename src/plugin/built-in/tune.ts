import { clamp } from '../../core/samples.js';
import type { TuneSettings } from '../../tune/options.js';
import { PitchCorrector } from '../../tune/pitch-corrector.js';
import { SEMITONE_CENTS } from '../../tune/units.js';
import type { ParameterInfo, PluginInfo, PresetInfo } from '../info.js';
import { LivePlugin } from './live-plugin.js';

// Stored states and a DAW's automation hold places in these lists, so they must never change.
const KEYS = ['C', 'C#', 'D', 'D#', 'E', 'F', 'F#', 'G', 'G#', 'A', 'A#', 'B'];
// biome-ignore format: a list of words
const MODES = [
  'chromatic', 'major', 'minor', 'harmonic minor', 'melodic minor', 'dorian', 'phrygian', 'lydian', 'mixolydian',
  'locrian', 'major pentatonic', 'minor pentatonic', 'blues', 'major blues', 'whole tone',
];
const MIDI_USES = ['note', 'scale', 'off'];
const MAX_MIDI = 127;

export const PARAMETERS: readonly ParameterInfo[] = [
  { id: 'key', name: 'Key', min: 0, max: 11, default: 0, choices: KEYS },
  { id: 'scale', name: 'Scale', min: 0, max: 14, default: 0, choices: MODES },
  { id: 'retuneMs', name: 'Retune', unit: 'ms', min: 0, max: 1000, default: 100 },
  { id: 'amount', name: 'Amount', min: 0, max: 1, default: 1 },
  { id: 'referenceHz', name: 'Reference', unit: 'Hz', min: 400, max: 480, default: 440 },
  { id: 'shiftDegrees', name: 'Shift degrees', min: -12, max: 12, default: 0, step: 1 },
  { id: 'midi', name: 'MIDI', min: 0, max: 2, default: 0, choices: MIDI_USES },
];
const PRESETS: readonly PresetInfo[] = [
  { name: 'Natural', parameters: { retuneMs: 200 } },
  { name: 'Hard', parameters: { retuneMs: 0 } },
];

/**
 * The built-in `tune`, which is a `PitchCorrector` at low latency. Its parameters are `key` (at first C), `scale` (a
 * mode, at first chromatic), `midi`, and from `TuneSettings`, `retuneMs`, `amount`, `referenceHz` (400 to 480) and
 * `shiftDegrees` (±12). Its presets are `Natural` and `Hard`.
 *
 * `midi` says what keys do while they are down. With `note`, the default, the voice sings the last one. With `scale` it
 * sings the nearest in any octave, and `off` ignores them. The bend wheel moves the keys by up to ±2 semitones.
 */
export class TunePlugin extends LivePlugin<PitchCorrector> {
  getInfo(): PluginInfo {
    return this.builtInInfo('tune', PARAMETERS, PRESETS);
  }

  /** @internal */
  protected createProcessor(format: { sampleRate: number; channels: number }): PitchCorrector {
    return new PitchCorrector({ ...format, latency: 'low' });
  }

  /** @internal */
  protected steer(corrector: PitchCorrector): void {
    const parameters = this.getParameterObject();
    corrector.set({
      ...this.goal(),
      retuneMs: parameters.get('retuneMs'),
      amount: parameters.get('amount'),
      referenceHz: parameters.get('referenceHz'),
      shiftDegrees: parameters.get('shiftDegrees'),
    });
  }

  private goal(): TuneSettings {
    const { notes, bendSemitones } = this;
    const parameters = this.getParameterObject();
    const use = notes.length > 0 ? MIDI_USES[parameters.get('midi')] : 'off';
    if (use === 'scale') return { scale: notes.map((note) => SEMITONE_CENTS * (note + bendSemitones)) };
    if (use === 'off') return { scale: `${KEYS[parameters.get('key')]} ${MODES[parameters.get('scale')]}` };
    const midi = clamp(notes[notes.length - 1] + bendSemitones, 0, MAX_MIDI);
    return { notes: [{ startSeconds: 0, endSeconds: Infinity, midi }] };
  }
}
