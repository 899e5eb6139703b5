// The player's audio thread, without a browser. test/browser has it in a real worklet.
import { Playback } from '../web/player/playback.js';
import { Playhead } from '../web/player/playhead.js';
import { assertNear } from './measures.js';
import { joined, silence, sine } from './signals.js';
import { centsBetween, spectrumOf, strongestHz } from './spectrum.js';

export const sampleRate = 24_000;
export const BLOCK_FRAMES = 128;
export const tone = (hz, seconds) => sine({ sampleRate, seconds, hz });
export const span = (samples, from, to) => samples.subarray(Math.round(from * sampleRate), Math.round(to * sampleRate));
export const assertPitch = (samples, hz) =>
  assertNear(centsBetween(hz, strongestHz(spectrumOf(samples, sampleRate))), 0, 5, 'cents');

export function player(
  source,
  {
    engine = 'music',
    moreToCome = false,
    channelCounts = [1],
    maxPauseSeconds = Infinity,
    sourceRate = sampleRate,
    ...rates
  } = {},
) {
  const playhead = new Playhead();
  const [events, updates] = [[], []];
  const setup = { engine, channelCounts, maxPauseSeconds, moreToCome, preserveFormants: false, formantSemitones: 0 };
  const playback = new Playback(setup, sampleRate, (report) =>
    report.type === 'anchor'
      ? playhead.report(report, 0)
      : (report.type === 'timeupdate' ? updates : events).push(report),
  );
  const parameters = { tempo: Float32Array.of(1), semitones: Float32Array.of(0), rate: Float32Array.of(1) };
  const block = silence(
    channelCounts.reduce((sum, count) => sum + count),
    BLOCK_FRAMES,
  );
  const blocks = [];
  let frame = 0;
  const self = {
    events,
    updates,
    playhead,
    handle: (type, fields) => playback.handle({ type, source: 0, time: 0, ...fields }, frame),
    append: (samples) => self.handle('append', { sampleRate: sourceRate, channelData: [samples] }),
    start: (time = 0, seconds = undefined) => self.handle('start', { time, seconds }),
    loop: (startSeconds, endSeconds) => self.handle('loop', { loop: endSeconds && { startSeconds, endSeconds } }),
    set(values) {
      for (const [name, value] of Object.entries(values)) parameters[name][0] = value;
    },
    step() {
      playback.render(block, frame, parameters);
      frame += BLOCK_FRAMES;
    },
    /** Renders up to the first block at or after `time`, and returns that block's time. */
    until(time) {
      while (frame < time * sampleRate) {
        for (const samples of block) samples.fill(0);
        self.step();
        blocks.push(block.map((samples) => samples.slice()));
      }
      return frame / sampleRate;
    },
    output: (channel = 0) => joined(blocks.map((each) => each[channel])),
  };
  self.set(rates);
  if (source) self.append(source);
  return self;
}
