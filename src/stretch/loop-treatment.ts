// A stretch as its loops see it: the same settings, with the maps going round.
import { processClip } from '../core/clip.js';
import type { Part } from '../core/part.js';
import { Points } from '../core/points.js';
import { clamp } from '../core/samples.js';
import { ROUNDING, TEMPO } from '../core/tempo.js';
import { checkTimeMap } from '../core/time-map.js';
import { resampling, type Treatment } from '../playback/seams/treatment.js';
import { resample } from '../resample/resample.js';
import { changeSettings, factorRange, NEUTRAL, pitchOf, SEMITONES } from './options.js';
import { checkPitchMap } from './pitch-map.js';
import { type PackedOptions, Stretcher } from './stretcher.js';

/** The corners of `line` from `from` to `to`, which are among them. */
function* cornersOf(line: Points, from: number, to: number, slope: number): Generator<readonly [number, number]> {
  yield [from, line.yAt(from, slope)];
  for (let at = line.indexAt(from) + 1; at < line.length && line.xs[at] < to; at++) yield [line.xs[at], line.ys[at]];
  yield [to, line.yUpTo(to, slope)];
}

/** The spans of the input, in seconds, that `frames` frames go through, if the loop starts after `leadFrames`. */
function* passesOf(loop: Part, leadFrames: number, frames: number, sampleRate: number): Generator<[number, number]> {
  const loopFrames = loop.endFrame - loop.startFrame;
  let from = loop.endFrame - (leadFrames % loopFrames || loopFrames);
  for (let done = 0; done < frames; done += loop.endFrame - from, from = loop.startFrame) {
    yield [from / sampleRate, loop.endFrame / sampleRate];
  }
}

function timesAlong(line: Points, passes: readonly [number, number][], tempo: number, scale: number): Points {
  const times = new Points().add(0, 0);
  for (const [from, to] of passes) {
    const [{ lastX, lastY }, base] = [times, line.yAt(from, 1 / tempo)];
    for (const [x, y] of cornersOf(line, from, to, 1 / tempo)) {
      if (x > from) times.add(lastX + (x - from), lastY + (y - base) * scale);
    }
  }
  return times;
}

function shiftsAlong(line: Points, passes: readonly [number, number][]): Points {
  const shifts = new Points();
  for (const [from, to] of passes) {
    const start = shifts.lastX ?? 0;
    for (const [x, y] of cornersOf(line, from, to, 0)) shifts.add(start + (x - from), y);
  }
  return shifts;
}

/** For a `Stretcher` with these options, whose output is then brought to `outputSampleRate`. */
export function stretching(options: PackedOptions, outputSampleRate = options.sampleRate): Treatment {
  const { sampleRate } = options;
  const settings = changeSettings(NEUTRAL, options, options.engine);
  const { tempo, rate, semitones, preserveFormants, formantSemitones } = settings;
  const [times, shifts] = [checkTimeMap(options.timeMap), checkPitchMap(options.pitchMap)];
  const [hasTimes, hasShifts] = [times.length > 1, shifts.length > 0];
  const pitch = pitchOf(settings);
  const waveScale = outputSampleRate / sampleRate / pitch;
  const keepsShape = formantSemitones === 0 && !(preserveFormants && pitch !== 1);
  const isLikeTape = Math.max((tempo * rate) / pitch, pitch / (tempo * rate)) < ROUNDING;
  if (isLikeTape && keepsShape && !hasTimes && !hasShifts) return resampling(sampleRate, outputSampleRate, waveScale);

  const placeOf = (frame: number): number => (times.yAt(frame / sampleRate, 1 / tempo) * outputSampleRate) / rate;
  const render: Treatment['render'] = (channelData, loop, leadFrames, passFrames, detune) => {
    const scale = passFrames / (placeOf(loop.endFrame) - placeOf(loop.startFrame));
    const passes = hasTimes || hasShifts ? [...passesOf(loop, leadFrames, channelData[0].length, sampleRate)] : [];
    const { min, max } = factorRange(TEMPO, rate);
    const stretcher = new Stretcher({
      ...options,
      maxSemitones: undefined,
      tempo: clamp(tempo / scale, min, max),
      semitones: clamp(semitones + 12 * Math.log2(detune), SEMITONES.min, SEMITONES.max),
      timeMap: hasTimes ? timesAlong(times, passes, tempo, scale) : undefined,
      pitchMap: hasShifts ? shiftsAlong(shifts, passes) : undefined,
    });
    const stretched = processClip(stretcher, { sampleRate, channelData });
    return (outputSampleRate === sampleRate ? stretched : resample(stretched, { sampleRate: outputSampleRate }))
      .channelData;
  };
  const steady = hasShifts ? {} : { waveScale, keepsShape };
  return { inputSampleRate: sampleRate, outputSampleRate, placeOf, render, ...steady };
}
