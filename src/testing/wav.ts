// Builds and takes apart WAV files for tests. It shares no code with the product.

export type Format = 'u8' | 's16' | 's24' | 's32' | 'f32' | 'f64';
export const FORMATS: readonly Format[] = ['u8', 's16', 's24', 's32', 'f32', 'f64'];

export interface Wav {
  sampleRate?: number;
  format?: Format;
  channelData: readonly ArrayLike<number>[];
  /** Makes the header extensible. */
  channelMask?: number;
  bigEndian?: boolean;
  before?: Buffer[];
  after?: Buffer[];
  /** In place of the true sizes of the file and of its audio. */
  statedSize?: number;
}

const widthOf = (format: Format) => Number(format.slice(1)) / 8;

export function uint(value: number, width: number, bigEndian = false): Buffer {
  const bytes = Buffer.alloc(8);
  bytes.writeBigInt64LE(BigInt(value));
  return bigEndian ? bytes.subarray(0, width).reverse() : bytes.subarray(0, width);
}

export function chunk(id: string, body: Buffer | string, bigEndian = false): Buffer {
  const bytes = Buffer.from(body);
  return Buffer.concat([Buffer.from(id), uint(bytes.length, 4, bigEndian), bytes, Buffer.alloc(bytes.length % 2)]);
}

export function infoList(entries: Record<string, Buffer | string>): Buffer {
  const texts = Object.entries(entries).map(([id, text]) => chunk(id, Buffer.concat([Buffer.from(text), uint(0, 1)])));
  return chunk('LIST', Buffer.concat([Buffer.from('INFO'), ...texts]));
}

function pcmBytes({ channelData, format = 's16', bigEndian }: Wav): Buffer {
  const width = widthOf(format);
  const full = 2 ** (8 * width - 1);
  const bytes = Buffer.alloc(width * channelData.length * channelData[0].length);
  for (let index = 0; index < bytes.length / width; index++) {
    const sample = channelData[index % channelData.length][Math.floor(index / channelData.length)];
    const step = Math.max(-full, Math.min(full - 1, Math.round(sample * full)));
    if (format === 'f32') bytes.writeFloatLE(sample, index * width);
    else if (format === 'f64') bytes.writeDoubleLE(sample, index * width);
    else if (format === 'u8') bytes[index] = step + 128;
    else bytes.writeIntLE(step, index * width, width);
    if (bigEndian) bytes.subarray(index * width, (index + 1) * width).reverse();
  }
  return bytes;
}

export function buildWav(wav: Wav): Buffer {
  const { sampleRate = 8000, format = 's16', channelData, channelMask, bigEndian, before = [], after = [] } = wav;
  const field = (value: number, width: number) => uint(value, width, bigEndian);
  const codec = format[0] === 'f' ? 3 : 1;
  const frameBytes = channelData.length * widthOf(format);
  const bits = field(8 * widthOf(format), 2);
  const fmt = [
    field(channelMask === undefined ? codec : 0xfffe, 2),
    field(channelData.length, 2),
    field(sampleRate, 4),
  ];
  fmt.push(field(sampleRate * frameBytes, 4), field(frameBytes, 2), bits);
  if (channelMask !== undefined) {
    fmt.push(
      field(22, 2),
      bits,
      field(channelMask, 4),
      field(codec, 4),
      Buffer.from('00001000800000aa00389b71', 'hex'),
    );
  }
  const pcm = pcmBytes(wav);
  const data =
    wav.statedSize === undefined
      ? [chunk('data', pcm, bigEndian)]
      : [Buffer.from('data'), field(wav.statedSize, 4), pcm];
  const body = Buffer.concat([
    Buffer.from('WAVE'),
    chunk('fmt ', Buffer.concat(fmt), bigEndian),
    ...before,
    ...data,
    ...after,
  ]);
  return Buffer.concat([Buffer.from(bigEndian ? 'RIFX' : 'RIFF'), field(wav.statedSize ?? body.length, 4), body]);
}

/** Strict: it throws unless every size in the file is right. */
export function parseWav(bytes: Buffer) {
  if (bytes.readUInt32LE(4) !== bytes.length - 8) throw new Error('The RIFF size is wrong.');
  const chunks: Record<string, Buffer> = {};
  for (let at = 12; at < bytes.length; ) {
    const size = bytes.readUInt32LE(at + 4);
    chunks[bytes.toString('latin1', at, at + 4)] = bytes.subarray(at + 8, at + 8 + size);
    at += 8 + size + (size % 2);
    if (at > bytes.length) throw new Error('A chunk runs past the end.');
  }
  const { 'fmt ': fmt, data } = chunks;
  const extensible = fmt.readUInt16LE(0) === 0xfffe;
  const [channels, bits] = [fmt.readUInt16LE(2), fmt.readUInt16LE(14)];
  const format = `${fmt.readUInt16LE(extensible ? 24 : 0) === 3 ? 'f' : bits === 8 ? 'u' : 's'}${bits}` as Format;
  const width = bits / 8;
  const sampleAt = (at: number) => {
    if (format[0] === 'f') return width === 4 ? data.readFloatLE(at) : data.readDoubleLE(at);
    return (width === 1 ? data[at] - 128 : data.readIntLE(at, width)) / 2 ** (bits - 1);
  };
  const frames = data.length / width / channels;
  const channelData = Array.from({ length: channels }, (_, channel) =>
    new Float32Array(frames).map((_, frame) => sampleAt((frame * channels + channel) * width)),
  );
  const channelMask = extensible ? fmt.readUInt32LE(20) : undefined;
  return { sampleRate: fmt.readUInt32LE(4), format, channelMask, frames, channelData, chunks };
}

/** A different tone in each channel, on the steps of `bits`-bit audio. */
export function steppedTones(channels: number, frames: number, bits = 16, level = 0.5): Float32Array[] {
  const full = 2 ** (bits - 1);
  return Array.from({ length: channels }, (_, channel) =>
    // Adding 0 turns −0 into the 0 that integers give back.
    new Float32Array(frames).map(
      (_, frame) => Math.round(full * level * Math.sin((0.2 + channel / 17) * frame + 1)) / full + 0,
    ),
  );
}

/** A job's WAV file that has no tags, as it is before the last chunk names glissa as its writer. */
export function withoutMark(file: Buffer): Buffer {
  const mark = infoList({ ISFT: 'glissa' });
  if (!file.subarray(-mark.length).equals(mark)) throw new Error('It does not end in the mark.');
  const rest = Buffer.from(file.subarray(0, -mark.length));
  rest.writeUInt32LE(file.readUInt32LE(4) - mark.length, 4);
  return rest;
}
