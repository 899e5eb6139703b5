// The passes and tables of one transform of block-fft.ts, which explains the method.
import { roundUp } from '../core/samples.js';
import { POINT_BYTES } from '../dsp/fft-plan.js';

const PRIMES = [7, 5, 3, 2];

interface Pass {
  /** The name of its kernel. */
  readonly kernel: 'twiddled4';
  readonly legBytes: number;
  /** Here and below, an offset is in bytes from the start of `tables`. */
  readonly twiddlesOffset: number;
}

export interface BlockFftPlan {
  readonly passes: readonly Pass[];
  readonly twistsOffset: number;
  /** The groups of bins run from here to the end. */
  readonly groupsOffset: number;
  readonly tables: Uint8Array;
}

/** The largest power of `prime` that divides `count`. */
function powerIn(count: number, prime: number): number {
  return count % prime === 0 ? prime * powerIn(count / prime, prime) : 1;
}

/** Whether `size` samples make a whole number of points, with no prime factor above 7. */
export function isBlockSize(size: number, sampleBytes: number): boolean {
  const points = (size * sampleBytes) / POINT_BYTES;
  return PRIMES.reduce((product, prime) => product * powerIn(points, prime), 1) === points;
}

/** Only the groups that hold one of the `sideBins` on each side of bin 0 are joined or parted. */
export function planBlockFft(size: number, sampleBytes: number, isAnalysis: boolean, sideBins: number): BlockFftPlan {
  const lanes = 16 / sampleBytes;
  const points = size / (2 * lanes);
  let offset = 0;
  // For each point: less than a point of twiddles in the passes, a point in the groups, and a twist.
  const tables = new Uint8Array(3 * (points + lanes) * POINT_BYTES);
  const floats = sampleBytes === 4 ? new Float32Array(tables.buffer) : new Float64Array(tables.buffer);
  const integers = new Int32Array(tables.buffer);
  const setTwiddle = (at: number, toSine: number, turns: number, gain = 1): void => {
    floats[at / sampleBytes] = gain * Math.cos(2 * Math.PI * turns);
    floats[at / sampleBytes + toSine] = gain * Math.sin(2 * Math.PI * turns);
  };

  // For each place: the index of the input that starts there, and of the output that ends there.
  const inputs = new Int32Array(points);
  const outputs = new Int32Array(points);
  const passes: Pass[] = [];
  let leg = points;
  for (const prime of PRIMES) {
    const power = powerIn(points, prime);
    const others = points / power;
    // By the Chinese remainder theorem: 1 modulo this power, and 0 modulo the others.
    let unit = others;
    while ((unit - 1) % power !== 0) unit += others;
    for (let length = power; length > 1; ) {
      const radix = prime > 2 ? prime : length > 8 ? 4 : length;
      const rest = length / radix;
      leg /= radix;
      const kernel = `${rest > 1 ? 'twiddled' : 'plain'}${radix}` as 'twiddled4';
      passes.push({ kernel, legBytes: leg * POINT_BYTES, twiddlesOffset: offset });
      for (let place = 0; rest > 1 && place < leg; place++) {
        const turns = -Math.floor((place * rest) / leg) / length;
        for (let j = 1; j < radix; j++, offset += 2 * sampleBytes) setTwiddle(offset, 1, j * turns);
      }
      for (let place = 0; place < points; place++) {
        const digit = Math.floor(place / leg) % radix;
        inputs[place] = (inputs[place] + digit * rest * others) % points;
        outputs[place] = (outputs[place] + digit * (power / length) * unit) % points;
      }
      length = rest;
    }
  }

  // The passes turn clockwise, as the synthesis must. The analysis reads their outputs backwards.
  const twistsOffset = offset;
  const sign = isAnalysis ? 1 : -1;
  const places = new Int32Array(points);
  for (let place = 0; place < points; place++) {
    places[isAnalysis ? (points - outputs[place]) % points : inputs[place]] = place * POINT_BYTES;
    const index = isAnalysis ? inputs[place] : outputs[place];
    const twist = twistsOffset + 3 * sampleBytes * index;
    integers[twist / 4] = place * POINT_BYTES;
    setTwiddle(twist + sampleBytes, 1, (sign * index) / (4 * points), isAnalysis ? 2 / size : 1);
  }

  const groupsOffset = roundUp(twistsOffset + 3 * points * sampleBytes, 2 * POINT_BYTES);
  let group = groupsOffset;
  for (let start = 0; start < points; start += lanes) {
    // The last group may overlap the one before.
    const first = Math.min(start, points - lanes);
    if (first >= sideBins && first + lanes <= points - sideBins) continue;
    integers[group / 4 + 4] = (first - size / 4) * sampleBytes;
    for (let index = 0; index < lanes; index++) {
      integers[group / 4 + index] = places[first + index];
      const turns = (sign * (4 * (first + index) - size + 1)) / (2 * size);
      for (let lane = 1; lane < lanes; lane++) {
        setTwiddle(group + lane * POINT_BYTES + index * sampleBytes, lanes, lane * turns);
      }
    }
    group += lanes * POINT_BYTES;
  }
  return { passes, twistsOffset, groupsOffset, tables: tables.slice(0, group) };
}
