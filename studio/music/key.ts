// The key and the tuning of what is open: as the user chose them, or else as they were detected.
import { heardSound } from '../actions/sound.js';
import { state } from '../state.js';
import { midiOf } from '../units.js';
import { KEYS, nearestDegree, noteName, type Scale, scaleOf, transposed } from './scales.js';

const A4_MIDI = 69;

export function detectedScale(): Scale | undefined {
  const key = state.analysis?.key;
  return key && scaleOf(key.key);
}

/** What the correction and the snapping of a note aim at. */
export function chosenScale(): Scale {
  const { tonic, mode } = detectedScale() ?? { tonic: 0, mode: 'chromatic' };
  return scaleOf(`${state.correction.key || KEYS[tonic]} ${state.correction.mode || mode}`);
}

/** The recording's A4. */
export function referenceHz(): number {
  return (state.correction.usesTunerA4 ? undefined : state.analysis?.key?.referenceHz) ?? state.referenceHz;
}

/** What turns a MIDI number against 440 Hz into one against the recording's A4. */
export function tuningSemitones(): number {
  return A4_MIDI - midiOf(referenceHz());
}

/** Both are against 440 Hz. */
export function snapped(midi: number): number {
  const tuning = tuningSemitones();
  return nearestDegree(midi + tuning, chosenScale()) - tuning;
}

/** As it is spelt in the key that is heard. */
export function nameOf(midi: number): string {
  const chosen = chosenScale();
  const scale = chosen.mode === 'chromatic' ? detectedScale() : chosen;
  return noteName(midi, scale && transposed(scale, heardSound().semitones));
}
