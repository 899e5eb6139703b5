/** The weight of the past in the mix, for each step. */
const MEMORY = 0.95;

/**
 * Mixes channels along their principal component, found by one round of power iteration for each block. Unlike a
 * plain sum, it loses nothing where channels cancel or where all but one are silent.
 */
export class ChannelMix {
  private readonly weights: Float64Array;

  constructor(channels: number) {
    this.weights = new Float64Array(channels);
  }

  reset(): void {
    this.weights.fill(0);
  }

  /** @realtime */
  mix(block: readonly Float32Array[], frames: number, mono: Float32Array): void {
    const { weights } = this;
    this.combine(block, frames, mono);
    let loudest = 0;
    let loudestEnergy = 0;
    for (let channel = 0; channel < block.length; channel++) {
      const energy = dot(block[channel], block[channel], frames);
      if (energy <= loudestEnergy) continue;
      loudest = channel;
      loudestEnergy = energy;
    }
    // The mix so far may give no weight to a channel that has only now begun, so the loudest always gets some.
    const guide = dot(mono, mono, frames) > loudestEnergy / 4 ? mono : block[loudest];
    for (let channel = 0; channel < block.length; channel++) {
      weights[channel] = MEMORY * weights[channel] + dot(block[channel], guide, frames);
    }
    this.combine(block, frames, mono);
  }

  private combine(block: readonly Float32Array[], frames: number, mono: Float32Array): void {
    const { weights } = this;
    let squares = 0;
    for (let channel = 0; channel < weights.length; channel++) squares += weights[channel] ** 2;
    mono.fill(0, 0, frames);
    for (let channel = 0; channel < block.length && squares > 0; channel++) {
      const samples = block[channel];
      const weight = weights[channel] / Math.sqrt(squares);
      for (let frame = 0; frame < frames; frame++) mono[frame] += weight * samples[frame];
    }
  }
}

function dot(a: Float32Array, b: Float32Array, frames: number): number {
  let sum = 0;
  for (let frame = 0; frame < frames; frame++) sum += a[frame] * b[frame];
  return sum;
}
