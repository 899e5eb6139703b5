// Seeded test signals. They share no code with the product.

export interface Span {
  seconds: number;
  sampleRate: number;
}

export interface Tone extends Span {
  hz: number;
  amplitude?: number;
}

const TURN = 2 * Math.PI;

/** Uniform from 0 up to 1: a Weyl sequence through MurmurHash3's finaliser. */
export function seededRandom(seed: number): () => number {
  let state = Math.imul(seed, 0x2c1b3c6d);
  return () => {
    state = (state + 0x9e3779b9) | 0;
    let bits = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
  };
}

export function sampled({ seconds, sampleRate }: Span, valueAt: (seconds: number) => number): Float32Array {
  const samples = new Float32Array(Math.round(seconds * sampleRate));
  for (let frame = 0; frame < samples.length; frame++) samples[frame] = valueAt(frame / sampleRate);
  return samples;
}

export function silence(channels: number, frames: number): Float32Array[] {
  return Array.from({ length: channels }, () => new Float32Array(frames));
}

export function sine({ hz, amplitude = 0.5, ...span }: Tone): Float32Array {
  return sampled(span, (seconds) => amplitude * Math.sin(TURN * hz * seconds));
}

/** Eight partials that fall as 1/k, like a bowed or sung note. `amplitude` is the fundamental's. */
export function harmonicTone({ hz, amplitude = 0.3, ...span }: Tone): Float32Array {
  const partials = [1, 2, 3, 4, 5, 6, 7, 8].filter((k) => k * hz < span.sampleRate / 2);
  return mix(...partials.map((k) => sine({ ...span, hz: k * hz, amplitude: amplitude / k })));
}

export function whiteNoise({ seed, amplitude = 0.3, ...span }: Span & { seed: number; amplitude?: number }) {
  const random = seededRandom(seed);
  return sampled(span, () => amplitude * (2 * random() - 1));
}

/** Gaussian pulses centred on `atSeconds`, which need not be whole frames. `widthSeconds` is the deviation. */
export function clicks(options: Span & { atSeconds: readonly number[]; widthSeconds?: number }): Float32Array {
  const { atSeconds, seconds, sampleRate, widthSeconds = 0.0002 } = options;
  const samples = new Float32Array(Math.round(seconds * sampleRate));
  const widthFrames = widthSeconds * sampleRate;
  for (const at of atSeconds) {
    const centre = at * sampleRate;
    for (let frame = Math.ceil(centre - 6 * widthFrames); frame < centre + 6 * widthFrames; frame++) {
      samples[frame] += 0.8 * Math.exp(-0.5 * ((frame - centre) / widthFrames) ** 2);
    }
  }
  return samples;
}

/** Notes, noise bursts and gaps of random lengths, which take an engine down all of its paths. */
export function busySignal(frames: number, seed: number): Float32Array {
  const random = seededRandom(seed);
  const samples = new Float32Array(frames);
  for (let start = 0; start < frames; ) {
    const length = Math.ceil(200 * 60 ** random());
    const level = random() < 0.1 ? 0 : 0.9 * 30 ** -random();
    const radians = 0.005 * 100 ** random();
    const noiseShare = random() ** 3;
    const decay = (4 * random()) / length;
    for (let i = 0; i < length && start + i < frames; i++) {
      const value = (1 - noiseShare) * Math.sin(radians * i) + noiseShare * (2 * random() - 1);
      samples[start + i] += level * Math.exp(-decay * i) * value;
    }
    start += length;
  }
  return samples;
}

export function mix(...parts: readonly Float32Array[]): Float32Array {
  const sum = new Float32Array(Math.max(...parts.map((part) => part.length)));
  for (const part of parts) for (let frame = 0; frame < part.length; frame++) sum[frame] += part[frame];
  return sum;
}

export function scaled(samples: Float32Array, gain: number): Float32Array {
  return samples.map((sample) => gain * sample);
}

export function joined(parts: readonly Float32Array[]): Float32Array {
  const whole = new Float32Array(parts.reduce((frames, part) => frames + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    whole.set(part, offset);
    offset += part.length;
  }
  return whole;
}

export function interleaved(channelData: readonly Float32Array[]): Float32Array {
  const channels = channelData.length;
  return new Float32Array(channels * channelData[0].length).map(
    (_, at) => channelData[at % channels][Math.floor(at / channels)],
  );
}
