// Ten hours through each processor, in mono, with new settings about twice a second. There is no peer: it passes or fails.
import { PitchCorrector, PitchTracker, Resampler, Stretcher } from 'glissa';
import { PitchShiftPlugin, PluginChain, TunePlugin } from 'glissa/plugin';
import { newTrack } from '../../src/analysis/pitch/track.js';
import { ENGINES, type StretchEngine } from '../../src/stretch/options.js';
import { endure, PARTS, type Trial } from '../endure.js';
import type { Group } from '../group.js';

const HOURS = 10;
/** Keeps the whole group to minutes. */
const LOW_RATE = 8000;
/** Ten hours at this rate pass frame 2³¹, where a 32-bit position would wrap. */
const HIGH_RATE = 64_000;
const MONO = { sampleRate: LOW_RATE, channels: 1 };
const SCALES = ['chromatic', 'A minor', 'Eb major'];
const TRACK_HZ = 100;

/** From half to twice the duration. One in eight is unchanged, since that takes other paths. */
const anyParts = (random: () => number): number =>
  random() < 1 / 8 ? PARTS : Math.round(PARTS * 2 ** (2 * random() - 1));
const anySemitones = (random: () => number): number => (random() < 1 / 8 ? 0 : 12 * random() - 6);

function stretcher(engine: StretchEngine, sampleRate: number): Trial {
  const stream = new Stretcher({ sampleRate, channels: 1, engine });
  return {
    stream,
    change(random) {
      const parts = anyParts(random);
      stream.set({ tempo: PARTS / parts, semitones: anySemitones(random) });
      return parts;
    },
  };
}

function fixedResampler(): Trial {
  return { stream: new Resampler({ inputSampleRate: HIGH_RATE, outputSampleRate: 44_100, channels: 1 }) };
}

function variableResampler(): Trial {
  const stream = new Resampler({ inputSampleRate: LOW_RATE, outputSampleRate: 11_025, channels: 1, variable: true });
  return {
    stream,
    change(random) {
      const parts = anyParts(random);
      stream.set({ rate: PARTS / parts });
      return parts;
    },
  };
}

function corrector(): Trial {
  const stream = new PitchCorrector(MONO);
  return {
    stream,
    change(random) {
      stream.set({ scale: SCALES[Math.floor(SCALES.length * random())], retuneMs: 200 * random(), amount: random() });
      return PARTS;
    },
  };
}

function chain(): Trial {
  const stream = new PluginChain({ ...MONO, plugins: [TunePlugin, PitchShiftPlugin] });
  return {
    stream,
    change(random) {
      stream.set({ key: Math.floor(12 * random()), scale: 1, retuneMs: 200 * random() }, 0);
      stream.set({ semitones: anySemitones(random) }, 1);
      return PARTS;
    },
  };
}

/** The track's pitch, confidence and energy stand for three channels. It has no settings to change. */
function tracker(): Trial {
  const pitchTracker = new PitchTracker({ sampleRate: LOW_RATE, hopMs: 1000 / TRACK_HZ });
  const track = newTrack(TRACK_HZ);
  const columns = [track.hz, track.confidence, track.energy];
  return {
    stream: {
      inputSampleRate: LOW_RATE,
      outputSampleRate: TRACK_HZ,
      outputChannels: columns.length,
      write: (input, frames, offset) => pitchTracker.write(input, frames, offset),
      end: () => pitchTracker.end(),
      read(output) {
        const frames = pitchTracker.read(track);
        for (const [index, column] of columns.entries()) output[index].set(column);
        return frames;
      },
    },
  };
}

const TRIALS: Readonly<Record<string, () => Trial>> = {
  ...Object.fromEntries(
    ENGINES.map((engine) => [
      `Stretcher, ${engine}`,
      () => stretcher(engine, engine === 'fast' ? HIGH_RATE : LOW_RATE),
    ]),
  ),
  'Resampler, fixed': fixedResampler,
  'Resampler, variable': variableResampler,
  PitchCorrector: corrector,
  'PluginChain, tune and pitch-shift': chain,
  PitchTracker: tracker,
};

function report(trial: Trial): string {
  const before = process.cpuUsage();
  const { inputFrames, outputFrames, changes, gainedBytes } = endure(trial, 3600 * HOURS);
  const { user, system } = process.cpuUsage(before);
  const frames = `${inputFrames} frames in at ${trial.stream.inputSampleRate} Hz, exactly ${outputFrames} out`;
  const cost = `memory +${(gainedBytes / 1000).toFixed(0)} kB, ${((user + system) / 1e6).toFixed(0)} s`;
  return `${frames}, all finite; ${changes} changes, ${cost}`;
}

export const endurance: Group = {
  name: 'endurance',
  title: `${HOURS} hours of synthetic notes, noise and gaps in mono: exact length, flat memory, finite samples`,
  rounds: 1,
  onlyWhenNamed: true,
  rows() {
    for (const [name, create] of Object.entries(TRIALS)) {
      console.log(`  ${name}`);
      try {
        console.log(`    ${report(create())}`);
      } catch (error) {
        console.log(`    Failed: ${(error as Error).message}`);
        process.exitCode = 1;
      }
    }
    return [];
  },
};
