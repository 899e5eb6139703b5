import { clamp } from '../../core/samples.js';
import { Stretcher } from '../../stretch/stretcher.js';
import type { ParameterInfo, PluginInfo, PresetInfo } from '../info.js';
import { LivePlugin } from './live-plugin.js';

const MAX_SEMITONES = 24;
/** The key that leaves the pitch as the parameter sets it. */
const MIDDLE_C = 60;

export const PARAMETERS: readonly ParameterInfo[] = [
  { id: 'semitones', name: 'Semitones', unit: 'st', min: -MAX_SEMITONES, max: MAX_SEMITONES, default: 0 },
  { id: 'preserveFormants', name: 'Preserve formants', min: 0, max: 1, default: 0, choices: ['off', 'on'] },
  { id: 'formantSemitones', name: 'Formant semitones', unit: 'st', min: -12, max: 12, default: 0 },
];
const PRESETS: readonly PresetInfo[] = [
  { name: 'Octave down', parameters: { semitones: -12 } },
  { name: 'Octave up', parameters: { semitones: 12 } },
  { name: 'Deeper voice', parameters: { semitones: -4, preserveFormants: 1, formantSemitones: -2 } },
];

/**
 * The built-in `pitch-shift`, which shifts with the `music` engine. Its parameters are `semitones` (±24),
 * `formantSemitones` (±12) and `preserveFormants` (`off` or `on`), all 0 at first. Its presets are `Octave down`,
 * `Octave up` and `Deeper voice`.
 *
 * The last MIDI key that is down adds its distance from middle C, and the bend wheel up to ±2 semitones.
 *
 * Its latency is that of a `Stretcher` at `normal` over the whole range. For a performer who listens to the result, use
 * a `PitchShiftNode`.
 */
export class PitchShiftPlugin extends LivePlugin<Stretcher> {
  getInfo(): PluginInfo {
    return this.builtInInfo('pitch-shift', PARAMETERS, PRESETS);
  }

  /** @internal */
  protected createProcessor(format: { sampleRate: number; channels: number }): Stretcher {
    return new Stretcher({ ...format, maxSemitones: MAX_SEMITONES });
  }

  /** @internal */
  protected steer(stretcher: Stretcher): void {
    const parameters = this.getParameterObject();
    const played = (this.notes.at(-1) ?? MIDDLE_C) - MIDDLE_C + this.bendSemitones;
    stretcher.set({
      semitones: clamp(parameters.get('semitones') + played, -MAX_SEMITONES, MAX_SEMITONES),
      preserveFormants: parameters.get('preserveFormants') === 1,
      formantSemitones: parameters.get('formantSemitones'),
    });
  }
}
