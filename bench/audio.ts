// The benchmark's input. None of this is timed.
import { statSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { type AudioClip, resample } from 'glissa';
import { blockFrames, newBlock } from '../src/formats/audio.js';
import { WavWriter } from '../src/formats/wav/writer.js';
import { Input } from '../src/node/input.js';
import { openOutput } from '../src/node/output.js';
import { REPLACE_ANY } from '../src/node/overwrite.js';

/** No group uses more. */
const MAX_SECONDS = 600;

export async function readClip(path: string): Promise<AudioClip> {
  const input = await Input.open(path);
  try {
    await input.spool();
    const reader = await input.reader();
    const { sampleRate, channels, frames = 0 } = reader.info;
    if (frames === 0) throw new Error(`${path} holds no audio.`);
    const keptFrames = Math.min(frames, MAX_SECONDS * sampleRate);
    const channelData = Array.from({ length: channels }, () => new Float32Array(keptFrames));
    const block = newBlock(channels);
    for (let filled = 0; filled < keptFrames; ) {
      const count = Math.min(await reader.read(block), keptFrames - filled);
      if (count === 0) break;
      for (const [channel, samples] of channelData.entries()) samples.set(block[channel].subarray(0, count), filled);
      filled += count;
    }
    return { sampleRate, channelData };
  } finally {
    input.close();
  }
}

/** Cut or repeated to last `seconds`. */
export function looped({ sampleRate, channelData }: AudioClip, seconds: number): AudioClip {
  const loop = (samples: Float32Array): Float32Array => {
    const long = new Float32Array(Math.round(seconds * sampleRate));
    for (let at = 0; at < long.length; at += samples.length) long.set(samples.subarray(0, long.length - at), at);
    return long;
  };
  return { sampleRate, channelData: channelData.map(loop) };
}

export async function write16BitWav(path: string, { sampleRate, channelData }: AudioClip): Promise<void> {
  const [channels, frames] = [channelData.length, channelData[0].length];
  // There is no input file to protect, so the folder stands in for one.
  const sink = await openOutput(path, statSync(dirname(path), { bigint: true }), 'audio', REPLACE_ANY);
  try {
    const spec = { sampleRate, channels, frames, sampleFormat: 's16', tags: new Map() } as const;
    const writer = await WavWriter.open(sink, spec, { gain: 1, dither: false });
    for (let start = 0; start < frames; start += blockFrames(channels)) {
      const block = channelData.map((samples) => samples.subarray(start, start + blockFrames(channels)));
      await writer.write(block, block[0].length);
    }
    await writer.end(spec);
    await sink.commit();
  } finally {
    sink.close();
  }
}

/** As the native libraries take their input, so that none of them pays for a conversion. */
export function writeInterleavedFloats(path: string, { channelData }: AudioClip): void {
  const channels = channelData.length;
  const interleaved = new Float32Array(channels * channelData[0].length);
  for (let index = 0; index < interleaved.length; index++) {
    interleaved[index] = channelData[index % channels][Math.floor(index / channels)];
  }
  writeFileSync(path, interleaved);
}

/** The first channel, cut or repeated to `seconds`. */
export function monoAt(sampleRate: number, input: AudioClip, seconds: number): AudioClip {
  const mono = { sampleRate: input.sampleRate, channelData: input.channelData.slice(0, 1) };
  return resample(looped(mono, seconds), { sampleRate });
}
