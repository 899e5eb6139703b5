// Runs audio through plugins, each in a process of its own.
import { badOption, GlissaError, named, type Phrase, phrase } from '../../core/errors.js';
import { checkRange, type OptionRange } from '../../core/options.js';
import { MAX_MIDI_BYTES } from '../../formats/midi/events.js';
import { performanceFrom, readPerformance } from '../../formats/midi/messages.js';
import { BPM } from '../../plugin/host.js';
import { PluginChain, TAIL_SECONDS } from '../../plugin/plugin-chain.js';
import { Rack, type RackPlugin } from '../plugins/rack.js';
import { type PluginChoice, setupOf, TIMEOUT } from '../plugins/setup.js';
import { silentInput } from '../plugins/silence.js';
import { readSideFile } from '../side-file.js';
import { AUDIO_OPTIONS, type AudioJobOptions, prepareAudioJob } from './audio-job.js';
import type { Conversion, ConversionResult } from './conversion.js';
import { type JobHooks, type JobInput, withInput } from './job.js';
import type { OptionKinds } from './option-kinds.js';

/** What holds for a whole run of plugins. */
export interface FxJobOptions extends AudioJobOptions {
  /** The tempo that plugins are told, from 1 to 1000. The default is 120. */
  bpm?: number;
  /**
   * How long the output sounds on after the input, from 0 to 3600. By default it is the sum of what the plugins state,
   * at most 60 s each. It goes on for up to 60 s if a reverb or an echo is still heard then.
   */
  tailSeconds?: number;
  /**
   * Gives up on a plugin that makes no progress for so long, while loading too. From 0.1 s to a day; the default is 30.
   */
  timeoutSeconds?: number;
  /**
   * The length of the input `none`, the silence that an instrument gets, up to a day. By default it is that of the
   * longest MIDI file.
   */
  durationSeconds?: number;
}

interface FxJob extends FxJobOptions {
  readonly plugins: readonly PluginChoice[];
}

export const OPTIONS: OptionKinds = {
  bpm: 'number',
  tailSeconds: 'seconds',
  durationSeconds: 'seconds',
  timeoutSeconds: 'number',
  ...AUDIO_OPTIONS,
};

/** In place of an input's path. */
export const NO_INPUT = 'none';
const STEREO = 2;
const NO_INPUT_RATE = 48_000;
const DURATION: OptionRange = { name: 'durationSeconds', min: 0, max: 86_400, hint: 'in seconds' };
const MAX_PLUGINS = 32;

function missing(option: string, message: Phrase): GlissaError {
  return new GlissaError('BAD_OPTION', message, { option });
}

function checkOptions(options: FxJob, hasInput: boolean): void {
  const { plugins, bpm, tailSeconds, timeoutSeconds, durationSeconds, raw } = options;
  if (bpm !== undefined) checkRange(bpm, BPM);
  if (tailSeconds !== undefined) checkRange(tailSeconds, TAIL_SECONDS);
  if (timeoutSeconds !== undefined) checkRange(timeoutSeconds, TIMEOUT);
  if (durationSeconds !== undefined) checkRange(durationSeconds, DURATION);
  if (plugins.length === 0) throw missing('plugin', phrase`${named('plugin')} is missing. Give one, such as tune.`);
  if (plugins.length > MAX_PLUGINS) {
    throw badOption('plugin', plugins, `be given at most ${MAX_PLUGINS} times, got ${plugins.length}.`);
  }
  if (!hasInput && raw !== undefined) throw badOption('raw', raw, `be left out for the input ${NO_INPUT}.`);
  if (!hasInput || durationSeconds === undefined) return;
  const rule = phrase`be left out unless the input is ${NO_INPUT}. Use ${named('tailSeconds')} to lengthen a file.`;
  throw badOption('durationSeconds', durationSeconds, rule);
}

function silenceFor(options: FxJobOptions, midiSeconds: readonly number[]): JobInput {
  const {
    sampleRate = NO_INPUT_RATE,
    channels = STEREO,
    durationSeconds: seconds = Math.max(...midiSeconds),
  } = options;
  const duration = named('durationSeconds');
  if (seconds < 0)
    throw missing(
      'durationSeconds',
      phrase`The input ${NO_INPUT} has no length. Give ${duration} or ${named('midi')}.`,
    );
  if (seconds > DURATION.max)
    throw missing('durationSeconds', phrase`The MIDI lasts more than a day. Give ${duration}.`);
  return silentInput(sampleRate, channels, Math.round(seconds * sampleRate));
}

export async function runFx(
  inputPath: string,
  outputPath: string,
  options: FxJob,
  hooks: JobHooks,
): Promise<ConversionResult> {
  const job = await prepareAudioJob(options, outputPath);
  checkOptions(options, inputPath !== NO_INPUT);
  const plugins: RackPlugin[] = [];
  const midiSeconds: number[] = [];
  for (const plugin of options.plugins) {
    const setup = await setupOf(plugin, outputPath);
    const kind = { role: 'the MIDI file', maxBytes: MAX_MIDI_BYTES };
    const midi =
      plugin.midi === undefined ? undefined : readPerformance(await readSideFile(plugin.midi, kind, outputPath));
    if (midi) midiSeconds.push(midi.seconds);
    plugins.push({ setup, midi: midi && performanceFrom(midi, options.startSeconds ?? 0) });
  }
  const { bpm, tailSeconds, timeoutSeconds, channels } = options;
  // Few plugins take surround sound, so where it is not wanted, they do not get it.
  const maxChannels = channels !== undefined && channels <= STEREO ? STEREO : undefined;
  const conversion: Conversion = {
    effects: new Rack(plugins, { bpm, tailSeconds, timeoutSeconds, maxChannels, signal: hooks.signal }),
    // All is done by then, and an empty chain copies.
    createProcessor: (info) => new PluginChain({ sampleRate: info.sampleRate, channels: info.channels, plugins: [] }),
  };
  const run = (input: JobInput): Promise<ConversionResult> => job.run(conversion, input, outputPath, hooks);
  return inputPath === NO_INPUT ? run(silenceFor(options, midiSeconds)) : withInput(inputPath, job.raw, run);
}
