// Faults that users meet in other stretchers and trackers. Each module's own tests hold it to them at one format;
// here they are tried at the other entry points, rates and channel counts.
import assert from 'node:assert/strict';
import { describe, test } from 'vitest';
import { METHODS } from '../src/analysis/pitch/options.js';
import { newTrack } from '../src/analysis/pitch/track.js';
import { SoundTouch } from '../src/compat/index.js';
import { detectTempo, PitchTracker, Resampler, resample, stretch, trackPitch, tune } from '../src/index.js';
import { PitchShiftPlugin, PluginChain } from '../src/plugin/index.js';
import { ENGINES } from '../src/stretch/options.js';
import { drums } from '../src/testing/drums.js';
import { PROMISES } from '../src/testing/engines.js';
import * as measure from '../src/testing/measures.js';
import { buffersAllocatedBy, liveBytes } from '../src/testing/memory.js';
import * as signal from '../src/testing/signals.js';
import { buzzedVowel } from '../src/testing/singer.js';
import { bandDb, centsBetween, impurityDb, spectrumOf } from '../src/testing/spectrum.js';
import { play } from '../src/testing/streams.js';

const { assertBelow, assertNear, assertSameSamples, gainDb, middle } = measure;
const { harmonicTone, joined, mix, sampled, silence, sine, whiteNoise } = signal;

const FORMATS = [
  { sampleRate: 8000, channels: 6 },
  { sampleRate: 44_100, channels: 2 },
  { sampleRate: 96_000, channels: 1 },
];
const clipOf = ({ sampleRate, channels }, samples) => ({ sampleRate, channelData: Array(channels).fill(samples) });

function throughSoundTouch({ sampleRate, channelData }, { tempo = 1, semitones = 0 }) {
  const channels = channelData.length;
  const soundTouch = new SoundTouch().setSampleRate(sampleRate).setChannels(channels);
  const output = soundTouch.setTempo(tempo).setPitchSemitones(semitones).generateAudio(signal.interleaved(channelData));
  return channelData.map((_, channel) => output.filter((_, at) => at % channels === channel));
}

function throughChain({ sampleRate, channelData }, parameters, blockFrames = 100) {
  const plugins = [{ plugin: PitchShiftPlugin, parameters }];
  return play(new PluginChain({ sampleRate, channels: channelData.length, plugins }), channelData, { blockFrames });
}

/** Each takes a clip and settings, and returns the channels. */
const STRETCHERS = [
  ...ENGINES.map((engine) => [engine, (clip, settings) => stretch(clip, { engine, ...settings }).channelData]),
  ['SoundTouch', throughSoundTouch],
];
const SHIFTERS = [...STRETCHERS, ['a plugin chain', throughChain]];

describe.each(FORMATS)('at $sampleRate Hz in $channels channels', (format) => {
  const { sampleRate } = format;
  const lasting = (seconds) => ({ sampleRate, seconds });
  const framesIn = (seconds) => Math.round(seconds * sampleRate);

  test.each(SHIFTERS)('%s: a beep in the last 30 ms ends the output', (_, run) => {
    const beep = sine({ ...lasting(0.03), hz: 2000 });
    const clip = clipOf(format, joined([sine({ ...lasting(0.3), hz: 200, amplitude: 0.2 }), beep]));
    const beepDb = (samples) => bandDb(spectrumOf(samples, sampleRate), 1200, 3500);
    const tempos = run === throughChain ? [] : [{ tempo: 0.5 }, { tempo: 1.5 }, { tempo: 3 }];
    for (const settings of [...tempos, { semitones: 3 }]) {
      for (const output of run(clip, settings)) {
        assert.equal(output.length, Math.round(clip.channelData[0].length / (settings.tempo ?? 1)));
        assertNear(beepDb(output.subarray(-framesIn(0.005))), beepDb(beep), 3, `dB at ${JSON.stringify(settings)}`);
      }
    }
  });

  test.each(['live', 'high', 'best'] as const)('resampling at %s keeps a last beep, and a short clip', (quality) => {
    const beep = sine({ ...lasting(0.03), hz: 2000 });
    const ending = joined([...silence(1, framesIn(0.3)), beep]);
    const shorts = [100, 882].map((frames) => sine({ ...lasting(frames / sampleRate), hz: 2000 }));
    for (const input of [ending, ...shorts]) {
      for (const output of resample(clipOf(format, input), { sampleRate: 22_050, quality }).channelData) {
        assert.equal(output.length, Math.round((input.length * 22_050) / sampleRate));
        assertNear(gainDb(output.subarray(-22), beep), 0, 1, `dB in the last millisecond of ${input.length} frames`);
      }
    }
  });

  const KEEPERS_OF_LENGTH = [
    ...SHIFTERS.map(([name, run]) => [name, (clip) => run(clip, { semitones: 5 })]),
    ['tune', (clip) => tune(clip, { scale: 'Eb major' }).channelData],
  ];
  test.each(KEEPERS_OF_LENGTH)('%s: clips of 0, 1, 100 and 882 frames keep their length and level', (name, run) => {
    for (const frames of [0, 1, 100, 882]) {
      const input = sampled(lasting(frames / sampleRate), (at) => 0.5 * Math.cos((2 * Math.PI * at * sampleRate) / 50));
      for (const output of run(clipOf(format, input))) {
        assert.equal(output.length, frames);
        // A plugin is not told of the end, so to it one frame is a click in silence, which a shift spreads.
        const toleranceDb = frames === 1 && name === 'a plugin chain' ? 6 : 3;
        if (frames > 0) assertNear(gainDb(output, input), 0, toleranceDb, `dB of ${frames} frames`);
      }
    }
  });

  test.each(STRETCHERS)('%s: tempo 0.02 and 50 give the exact length, with sound up to the end', (_, run) => {
    for (const tempo of [0.02, 50]) {
      const input = sine({ ...lasting(Math.max(0.02, tempo / 25)), hz: 440 });
      for (const output of run(clipOf(format, input), { tempo })) {
        assert.equal(output.length, Math.round(input.length / tempo));
        assertNear(gainDb(output.subarray(-framesIn(0.01)), input), 0, 3, `dB at the end, at tempo ${tempo}`);
      }
    }
  });

  test.each([0.5, 2])('music: ten clicks at tempo %d are ten clicks, each on time', (tempo) => {
    const atSeconds = Array.from({ length: 10 }, (_, index) => 0.1 + 0.1137 * index);
    const clip = clipOf(format, signal.clicks({ ...lasting(1.3), atSeconds }));
    for (const output of stretch(clip, { tempo }).channelData) {
      const found = measure.eventFrames(output, 0.15, framesIn(0.001));
      assert.equal(found.length, atSeconds.length);
      for (const [index, frame] of found.entries())
        assertNear(frame / sampleRate, atSeconds[index] / tempo, PROMISES.music.attackSeconds, 'second of a click');
    }
  });

  test.each(SHIFTERS)('%s: a tone that peaks at 2, with a NaN, is one steady tone 5 semitones down', (_, run) => {
    const input = sine({ ...lasting(1), hz: 440, amplitude: 2 }).with(framesIn(0.05), Number.NaN);
    const output = run(clipOf(format, input), { semitones: -5 }).at(-1);
    assert.ok(output.every(Number.isFinite));
    const steady = output.subarray(framesIn(0.3), framesIn(0.9));
    assertNear(measure.decibels(measure.peak(steady) / 2), 0, 0.1, 'dB');
    assertBelow(measure.levelSwingDb(steady, framesIn(0.02)), 0.25, 'dB of tremolo');
    assertBelow(impurityDb(spectrumOf(steady, sampleRate), 440 * 2 ** (-5 / 12), 10), -40, 'dB of sidebands');
  });

  test.each(['normal', 'low'])('voice: speech at tempo 2 stays dry at %s latency', (latency) => {
    const [SYLLABLE_SECONDS, BLUR_SECONDS] = [0.2, 0.015];
    const syllables = [110, 150, 210].map((hz) => buzzedVowel(lasting(SYLLABLE_SECONDS), (at) => hz + 50 * at, 700));
    const input = joined(syllables.flatMap((syllable) => [syllable, new Float32Array(syllable.length)]));
    const output = stretch(clipOf(format, input), { engine: 'voice', tempo: 2, latency }).channelData.at(-1);
    for (const [index, syllable] of syllables.entries()) {
      const [spoken, gap] = [2 * index, 2 * index + 1].map((part) => {
        const startSeconds = (part * SYLLABLE_SECONDS) / 2;
        const endSeconds = startSeconds + SYLLABLE_SECONDS / 2;
        return output.subarray(framesIn(startSeconds + BLUR_SECONDS), framesIn(endSeconds - BLUR_SECONDS));
      });
      const crestOf = (samples) => measure.peak(samples) / measure.rms(samples);
      assertBelow(gainDb(gap, syllable), -60, `dB of echo after syllable ${index}`);
      assertNear(crestOf(spoken) / crestOf(middle(syllable)), 1, 0.1, `crest of syllable ${index}, against the input`);
    }
  });

  test.each(METHODS)("%s: a bass guitar's low E is 41.2 Hz", (method) => {
    const { hz } = trackPitch(clipOf(format, harmonicTone({ ...lasting(0.6), hz: 41.2 })), { minHz: 30, method });
    for (const each of hz.subarray(15, 45)) assertNear(centsBetween(41.2, each), 0, 3, 'cents');
  });

  test('175 BPM is 175 in a range of 120 to 190', () => {
    const clip = clipOf(format, drums({ ...lasting(6), pattern: 'rock', bpm: 175 }));
    assertNear(detectTempo(clip, { minBpm: 120, maxBpm: 190 })?.bpm, 175, 0.2, 'BPM');
  });

  test('long pauses that hold only room noise are unvoiced, with low confidence', () => {
    const word = harmonicTone({ ...lasting(0.3), hz: 140 });
    let rumble = 0;
    // A room's noise is mostly low, unlike white noise, and so looks more like a pitch.
    const room = whiteNoise({ ...lasting(3.6), seed: 4, amplitude: 0.01 }).map(
      (sample) => (rumble += ((sample - rumble) * 2000) / sampleRate),
    );
    const { hz, confidence } = trackPitch(clipOf(format, mix(joined([word, ...silence(1, framesIn(3)), word]), room)));
    for (const frame of [15, 345]) assertNear(hz[frame], 140, 1, 'Hz of a word');
    assert.equal(measure.peak(hz.subarray(36, 324)), 0);
    assertBelow(measure.rms(confidence.subarray(36, 324)), 0.5, 'confidence in the pause');
  });
});

test('an empty clip resamples to an empty clip, and has an empty track', () => {
  const clip = { sampleRate: 44_100, channelData: silence(2, 0) };
  assertSameSamples(resample(clip, { sampleRate: 16_000 }).channelData, silence(2, 0));
  for (const method of METHODS) assert.equal(trackPitch(clip, { method }).hz.length, 0);
});

test('millions of samples resampled in one call are those of small blocks', () => {
  const channelData = [signal.busySignal(5_000_000, 3)];
  const resampler = new Resampler({ inputSampleRate: 48_000, outputSampleRate: 44_100, channels: 1 });
  const whole = resample({ sampleRate: 48_000, channelData }, { sampleRate: 44_100 });
  assertSameSamples(whole.channelData, play(resampler, channelData, { blockFrames: 1000 }));
});

// The benchmark's `endurance` and `pitch` groups give the hours and the speed.
test.each(METHODS)('%s: a tracker that is read as it goes does not grow', (method) => {
  const sampleRate = 8000;
  const tracker = new PitchTracker({ sampleRate, method });
  const [second, track] = [[signal.busySignal(sampleRate, 1)], newTrack(200)];
  let trackFrames = 0;
  const follow = (seconds) => {
    for (let done = 0; done < seconds; done++) {
      tracker.write(second);
      trackFrames += tracker.read(track);
    }
  };
  follow(10);
  const warmBytes = liveBytes();
  const calls = buffersAllocatedBy(() => follow(40));
  assert.deepEqual(calls, []);
  // Less than the input would take if it were kept.
  assertBelow(liveBytes() - warmBytes, 2 ** 19, 'bytes gained');
  tracker.end();
  assert.equal(trackFrames + tracker.read(track), 5000);
});
