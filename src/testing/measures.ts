// What a listener would notice, measured in the time domain. These share no code with the product.
import assert from 'node:assert/strict';

/** A step up an octave bends a 220 Hz tone by 0.029 at 48 kHz. Anything sharper is a jump in the wave. */
export const TICK = 0.03;
/** About the least change of level that is heard. */
export const SWING_DB = 1;

export function decibels(amplitudeRatio: number): number {
  return 20 * Math.log10(amplitudeRatio);
}

export function rms(samples: Float32Array): number {
  let energy = 0;
  for (let frame = 0; frame < samples.length; frame++) energy += samples[frame] ** 2;
  return Math.sqrt(energy / samples.length);
}

/** NaN if any sample is. */
export function peak(samples: Float32Array): number {
  let largest = 0;
  for (let frame = 0; frame < samples.length; frame++) largest = Math.max(largest, Math.abs(samples[frame]));
  return largest;
}

/** How much louder `samples` are than `reference`. */
export function gainDb(samples: Float32Array, reference: Float32Array): number {
  return decibels(rms(samples) / rms(reference));
}

/** Without the first and last tenth, where a signal's own start and end would be measured. */
export function middle(samples: Float32Array): Float32Array {
  return samples.subarray(Math.floor(0.1 * samples.length), Math.ceil(0.9 * samples.length));
}

/** From the quietest to the loudest peak of any window. A window must hold a whole period. */
export function levelSwingDb(samples: Float32Array, windowFrames: number): number {
  const peaks: number[] = [];
  for (let start = 0; start + windowFrames <= samples.length; start += Math.ceil(windowFrames / 4)) {
    peaks.push(peak(samples.subarray(start, start + windowFrames)));
  }
  return decibels(Math.max(...peaks) / Math.min(...peaks));
}

/** The largest second difference, as a share of the peak. A low tone has next to none, and a jump shows in full. */
export function largestTick(samples: Float32Array): number {
  const bends = samples.subarray(2).map((sample, frame) => sample - 2 * samples[frame + 1] + samples[frame]);
  return peak(bends) / peak(samples);
}

/** The centre of energy of each separate sound, in frames. Sounds are apart if `gapFrames` stay under `floor`. */
export function eventFrames(samples: Float32Array, floor: number, gapFrames: number): number[] {
  const spans: { start: number; end: number }[] = [];
  for (let frame = 0; frame < samples.length; frame++) {
    if (Math.abs(samples[frame]) < floor) continue;
    const last = spans.at(-1);
    if (last && frame - last.end <= gapFrames) last.end = frame;
    else spans.push({ start: frame, end: frame });
  }
  return spans.map(({ start, end }) => {
    // The skirts under the floor count too, or the centre would be right only to a frame.
    const margin = Math.floor(gapFrames / 2);
    let energy = 0;
    let moment = 0;
    for (let frame = Math.max(0, start - margin); frame <= Math.min(samples.length - 1, end + margin); frame++) {
      energy += samples[frame] ** 2;
      moment += frame * samples[frame] ** 2;
    }
    return moment / energy;
  });
}

/** Fails for NaN too. `what` names the quantity and its unit. */
export function assertNear(actual: number, expected: number, tolerance: number, what: string): void {
  if (!(Math.abs(actual - expected) <= tolerance)) assert.fail(`${what}: ${actual}, not ${expected} ± ${tolerance}`);
}

export function assertBelow(actual: number, limit: number, what: string): void {
  if (!(actual <= limit)) assert.fail(`${what}: ${actual}, above ${limit}`);
}

/** Every sample equal, and none NaN. It names the first that differs, where `deepEqual` would print them all. */
export function assertSameSamples(actual: readonly Float32Array[], expected: readonly Float32Array[], what = 'audio') {
  assert.equal(actual.length, expected.length, `${what}: ${actual.length} channels, not ${expected.length}`);
  expected.forEach((wanted, channel) => {
    const got = actual[channel];
    assert.equal(got.length, wanted.length, `${what}: ${got.length} frames, not ${wanted.length}`);
    for (let frame = 0; frame < wanted.length; frame++) {
      if (got[frame] === wanted[frame]) continue;
      assert.fail(
        `${what}: channel ${channel}, frame ${frame} of ${got.length} is ${got[frame]}, not ${wanted[frame]}`,
      );
    }
  });
}
