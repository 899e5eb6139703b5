// A slow FLAC encoder that makes its choices at random, to reach the parts of the format that real ones seldom use.
// It shares no code with ours.
import { seededRandom } from './signals.js';

export interface RandomFlac {
  readonly bytes: Uint8Array;
  readonly channelData: Float32Array[];
  /** Where each FLAC frame starts, and last where the file ends. */
  readonly starts: readonly { readonly byte: number; readonly frame: number }[];
}

export interface FlacShape {
  readonly seed: number;
  readonly bitDepth: number;
  readonly channels: number;
  readonly blockSizes: readonly number[];
  readonly isVariable: boolean;
  readonly hasLength?: boolean;
}

/** A whole number from 0 to just below `count`. */
type Pick = (count: number) => number;

const FIXED_WEIGHTS = [[], [1], [2, -1], [3, -3, 1], [4, -6, 4, -1]];

const bits = (value: number, width: number): string =>
  width === 0 ? '' : BigInt.asUintN(width, BigInt(value)).toString(2).padStart(width, '0');
const unary = (count: number): string => `${'0'.repeat(count)}1`;
const widthOf = (values: readonly number[]): number =>
  values.reduce((most, value) => Math.max(most, value === 0 ? 0 : Math.abs(value).toString(2).length + 1), 0);

function withCrc(message: string, polynomial: number, width: number): string {
  let crc = 0;
  for (const bit of message) crc = ((crc << 1) ^ (crc >> (width - 1) === Number(bit) ? 0 : polynomial)) % 2 ** width;
  return message + bits(crc, width);
}

function partition(values: readonly number[], parameterBits: number, pick: Pick): string {
  const [width, escapeCode] = [widthOf(values), 2 ** parameterBits - 1];
  // As low as makes runs of some hundred zeros.
  const parameter = Math.max(0, width - 1 - pick(8));
  if (parameter >= escapeCode || pick(4) === 0) {
    return bits(escapeCode, parameterBits) + bits(width, 5) + values.map((value) => bits(value, width)).join('');
  }
  const folded = values.map((value) => (value < 0 ? -2 * value - 1 : 2 * value));
  const codes = folded.map((value) => unary(Math.floor(value / 2 ** parameter)) + bits(value, parameter));
  return bits(parameter, parameterBits) + codes.join('');
}

function residualBits(residual: readonly number[], order: number, pick: Pick): string {
  let partitionOrder = pick(4);
  const frames = residual.length;
  while (frames % 2 ** partitionOrder !== 0 || frames >> partitionOrder <= order) partitionOrder--;
  const [method, size] = [pick(2), frames >> partitionOrder];
  let coded = bits(method, 2) + bits(partitionOrder, 4);
  for (let at = 0; at < frames; at += size) {
    coded += partition(residual.slice(Math.max(at, order), at + size), 4 + method, pick);
  }
  return coded;
}

function subframe(full: readonly number[], fullDepth: number, pick: Pick): string {
  let wasted = 0;
  while (wasted < fullDepth - 1 && full.every((sample) => sample % 2 ** (wasted + 1) === 0)) wasted++;
  const samples = full.map((sample) => sample / 2 ** wasted);
  const start = (kind: number, plain: number): string =>
    bits(kind, 7) +
    (wasted > 0 ? `1${unary(wasted - 1)}` : '0') +
    samples
      .slice(0, plain)
      .map((sample) => bits(sample, fullDepth - wasted))
      .join('');
  if (samples.every((sample) => sample === samples[0]) && pick(2) === 0) return start(0, 1);

  const [isFixed, precision] = [pick(2) === 0, 2 + pick(14)];
  const linear = Array.from({ length: 1 + pick(32) }, () => pick(2 ** precision) - 2 ** (precision - 1));
  const [weights, shift] = isFixed ? [FIXED_WEIGHTS[pick(5)], 0] : [linear, precision];
  const order = weights.length;
  const residual = samples.map((sample, at) => {
    if (at < order) return 0;
    return (
      sample - Math.floor(weights.reduce((sum, weight, tap) => sum + weight * samples[at - 1 - tap], 0) / 2 ** shift)
    );
  });
  if (order >= samples.length || widthOf(residual) > 31 || pick(8) === 0) return start(1, samples.length);
  const predictor = bits(precision - 1, 4) + bits(shift, 5) + weights.map((weight) => bits(weight, precision)).join('');
  return (
    (isFixed ? start(8 + order, order) : start(31 + order, order) + predictor) + residualBits(residual, order, pick)
  );
}

/** Noise of any level with any number of wasted bits, a constant, or the two extremes. */
function randomSamples(frames: number, bitDepth: number, pick: Pick): number[] {
  const width = 1 + pick(bitDepth);
  const step = 2 ** (pick(2) * pick(bitDepth - width + 1));
  const noise = (): number => step * (pick(2 ** width) - 2 ** (width - 1));
  const constant = noise();
  const extreme = (): number => pick(2) * (2 ** bitDepth - 1) - 2 ** (bitDepth - 1);
  return Array.from({ length: frames }, [noise, noise, noise, () => constant, extreme][pick(5)]);
}

function frame(block: readonly number[][], number: number, { bitDepth, isVariable }: FlacShape, pick: Pick): string {
  const [left, right] = block;
  const mode = block.length === 2 ? pick(4) : 0;
  const side = left.map((sample, at) => sample - right?.[at]);
  const mid = left.map((sample, at) => Math.floor((sample + right?.[at]) / 2));
  const stored = [block, [left, side], [side, right], [mid, side]][mode];
  const codedNumber = [...new TextEncoder().encode(String.fromCodePoint(number))].map((byte) => bits(byte, 8)).join('');
  const sizeBytes = left.length > 256 ? 2 : 1;
  const codes = bits(5 + sizeBytes, 4) + bits(0, 4) + bits(mode > 0 ? 7 + mode : block.length - 1, 4) + bits(0, 4);
  const header = bits(0xfff8 + Number(isVariable), 16) + codes + codedNumber + bits(left.length - 1, 8 * sizeBytes);
  const subframes = stored.map((samples) => subframe(samples, bitDepth + Number(samples === side), pick));
  const body = withCrc(header, 0x07, 8) + subframes.join('');
  return withCrc(body.padEnd(8 * Math.ceil(body.length / 8), '0'), 0x8005, 16);
}

/** At 8000 Hz. */
export function randomFlac(shape: FlacShape): RandomFlac {
  const { bitDepth, channels, blockSizes, isVariable, hasLength = true } = shape;
  const random = seededRandom(shape.seed);
  const pick: Pick = (count) => Math.floor(random() * count);
  const frames = blockSizes.reduce((sum, size) => sum + size, 0);
  const largest = Math.max(16, ...blockSizes);
  let file = bits(0x664c6143, 32) + bits(0x80000022, 32) + bits(isVariable ? 16 : largest, 16) + bits(largest, 16);
  file += bits(0, 48) + bits(8000, 20) + bits(channels - 1, 3) + bits(bitDepth - 1, 5);
  file += bits(hasLength ? frames : 0, 36) + bits(0, 128);

  const channelData = Array.from({ length: channels }, () => new Float32Array(frames));
  const starts = [{ byte: file.length / 8, frame: 0 }];
  for (const [index, size] of blockSizes.entries()) {
    const first = starts[index].frame;
    const block = channelData.map(() => randomSamples(size, bitDepth, pick));
    for (const [channel, samples] of block.entries()) {
      channelData[channel].set(
        samples.map((sample) => sample / 2 ** (bitDepth - 1)),
        first,
      );
    }
    file += frame(block, isVariable ? first : index, shape, pick);
    starts.push({ byte: file.length / 8, frame: first + size });
  }
  return { bytes: Uint8Array.from(file.match(/.{8}/g) ?? [], (byte) => Number.parseInt(byte, 2)), channelData, starts };
}
