// The worklet of the nodes for live input. It is bundled by itself.

import { PitchTracker } from '../../analysis/pitch/pitch-tracker.js';
import { newTrack } from '../../analysis/pitch/track.js';
import { LiveProcessor } from '../../core/live-processor.js';
import { clamp } from '../../core/samples.js';
import { CAPABILITIES } from '../../stretch/capabilities.js';
import { SEMITONES } from '../../stretch/options.js';
import { Stretcher } from '../../stretch/stretcher.js';
import type { TuneSettings } from '../../tune/options.js';
import { PitchCorrector } from '../../tune/pitch-corrector.js';
import { register } from '../worklet/register.js';
import {
  CORRECTOR_NAME,
  type CorrectorSetup,
  type FormantSettings,
  type PitchFrame,
  SHIFTER_NAME,
  type ShifterSetup,
  TRACKER_NAME,
  type TrackerSetup,
} from './messages.js';

/** With nothing connected there is no input, and the output, which starts as silence, stands in for it. */
function orSilence(input: readonly Float32Array[], output: readonly Float32Array[]): readonly Float32Array[] {
  return input.length === output.length ? input : output;
}

register<ShifterSetup, FormantSettings, never>(
  SHIFTER_NAME,
  [{ name: 'semitones', defaultValue: 0, minValue: SEMITONES.min, maxValue: SEMITONES.max, automationRate: 'k-rate' }],
  (setup) => {
    const { maxSemitones, engine } = setup;
    const live = new LiveProcessor(new Stretcher(setup));
    let { semitones = 0, preserveFormants, formantSemitones = 0 } = setup;
    /** Formants that are left to the resampler must keep to the range too. */
    const allowed = (wanted: number): number => {
      const offset = CAPABILITIES[engine].shiftsPitch && !preserveFormants ? formantSemitones : 0;
      return clamp(wanted, -maxSemitones - Math.min(0, offset), maxSemitones - Math.max(0, offset));
    };
    return {
      latencyFrames: live.delayFrames,
      handle(settings) {
        ({ preserveFormants = preserveFormants, formantSemitones = formantSemitones } = settings);
        semitones = allowed(semitones);
        live.processor.set({ semitones, preserveFormants, formantSemitones });
      },
      process(input, output, parameters) {
        const wanted = allowed(parameters.semitones[0]);
        if (wanted !== semitones) live.processor.set({ semitones: wanted });
        semitones = wanted;
        live.process(orSilence(input, output), output);
      },
    };
  },
);

register<CorrectorSetup, TuneSettings, never>(CORRECTOR_NAME, [], (setup) => {
  const live = new LiveProcessor(new PitchCorrector(setup));
  return {
    latencyFrames: live.delayFrames,
    handle: (settings) => live.processor.set(settings),
    process: (input, output) => live.process(orSilence(input, output), output),
  };
});

/** How much input the first frame, which lies at time 0, waits for. */
function latencyOf(tracker: PitchTracker, channels: number): number {
  const block = Array.from({ length: channels }, () => new Float32Array(16));
  let frames = 0;
  for (; tracker.availableFrames === 0; frames += block[0].length) tracker.write(block);
  tracker.reset();
  return frames;
}

register<TrackerSetup, never, PitchFrame>(TRACKER_NAME, [], ({ channels, ...options }, report) => {
  const tracker = new PitchTracker({ sampleRate, ...options });
  const track = newTrack(1);
  let writtenFrames = 0;
  return {
    latencyFrames: latencyOf(tracker, channels),
    handle() {},
    process(input, output, _, frame) {
      for (let channel = 0; channel < input.length; channel++) output[channel].set(input[channel]);
      const startSeconds = (frame - writtenFrames) / sampleRate;
      tracker.write(output);
      writtenFrames += output[0].length;
      while (tracker.read(track) > 0) {
        report({
          seconds: startSeconds + track.seconds[0],
          hz: track.hz[0],
          confidence: track.confidence[0],
          energy: track.energy[0],
        });
      }
    },
  };
});
