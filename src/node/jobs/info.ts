import { type BeatSettings, beatSettingsIf, type TempoOptions } from '../../analysis/beats/options.js';
import { named, phrase, worded } from '../../core/errors.js';
import { checkChoice } from '../../core/options.js';
import { type AudioReader, derivedReader, lengthOf, publicBitDepth } from '../../formats/audio.js';
import { withoutOwnMark } from '../../formats/metadata/own-mark.js';
import { type AudioChapter, publicChapter } from '../../formats/metadata/public-metadata.js';
import { tagText } from '../../formats/metadata/tags.js';
import {
  checkInputOptions,
  INPUT_OPTIONS,
  type InputOptions,
  type JobHooks,
  type JobInput,
  type PreparedJob,
  partOfInput,
  readerOf,
  warnOfDamage,
  withInput,
} from './job.js';
import type { OptionKinds } from './option-kinds.js';
import { readBeats, TEMPO_OPTIONS } from './tempo.js';

/** What `describeFile` and a batch of `info` both take. `minBpm`, `maxBpm` and `loop` need `bpm`. */
export interface InfoJobOptions extends InputOptions, TempoOptions {
  /** Detects the tempo too. The default is false. */
  bpm?: boolean;
  /** Detects the key and the tuning too. The default is false. */
  key?: boolean;
}

/** What a file holds. `glissa info --json` prints the same fields. */
export interface FileDescription {
  /** The container, such as `wav`, `flac`, `mp3` or `ogg`. */
  readonly format: string;
  /** As FFmpeg names it, such as `pcm_s16le` or `opus`. */
  readonly codec: string;
  /** The bits in use, such as 20 in a 24-bit file, or `float`. A lossy codec has none. */
  readonly bitDepth?: number | 'float';
  /** Frames a second, as the audio is decoded. */
  readonly sampleRate: number;
  /** How many channels the audio has. */
  readonly channels: number;
  /** The speakers, as the bits of a WAV channel mask, if the file names them. */
  readonly channelMask?: number;
  /**
   * The length that it really holds, whatever its header claims. A pipe, and compressed audio, are read to the end for
   * that.
   */
  readonly frames: number;
  /** The same length in seconds. */
  readonly durationSeconds: number;
  /** The tempo in beats a minute, if `bpm` asked for it. Null if there is no steady beat. */
  readonly bpm?: number | null;
  /** The `confidence` of `DetectedTempo`, if there is a beat. */
  readonly bpmConfidence?: number;
  /** The key, such as `A minor`, if `key` asked for it. Null if there is none. */
  readonly key?: string | null;
  /** The `confidence` of `DetectedKey`, if there is a key. */
  readonly keyConfidence?: number;
  /** The recording's own A4, if there is a key. */
  readonly referenceHz?: number;
  /** Its tags, named as in `AudioMetadata`. */
  readonly tags: Readonly<Record<string, string>>;
  /** Its chapters, in order, if it has any. */
  readonly chapters?: readonly Omit<AudioChapter, 'cover'>[];
  /** Damage that was worked around. */
  readonly warnings: readonly string[];
}

export const OPTIONS: OptionKinds = { ...INPUT_OPTIONS, bpm: 'switch', key: 'switch', ...TEMPO_OPTIONS };

function rangeOf(options: InfoJobOptions): BeatSettings | undefined {
  return beatSettingsIf(checkChoice(options.bpm ?? false, 'bpm', [true, false]), options, phrase`${named('bpm')}`);
}

function checkOptions(options: InfoJobOptions): ReturnType<typeof checkInputOptions> {
  checkChoice(options.key ?? false, 'key', [true, false]);
  rangeOf(options);
  return checkInputOptions(options);
}

async function measure(
  reader: AudioReader,
  range: BeatSettings | undefined,
  { onProgress }: JobHooks,
): Promise<Pick<FileDescription, 'frames' | 'bpm' | 'bpmConfidence'>> {
  if (!range) return { frames: await lengthOf(reader) };
  const { frames, beats: tempo } = await readBeats(reader, range, onProgress);
  if (!tempo) return { frames, bpm: null };
  return { frames, bpm: Number(tempo.bpm.toFixed(2)), bpmConfidence: Number(tempo.confidence.toFixed(2)) };
}

/** The key is found from the blocks as they go by, so that a pipe is read once. */
async function measureWithKey(
  reader: AudioReader,
  range: BeatSettings | undefined,
  hooks: JobHooks,
): Promise<Pick<FileDescription, 'frames' | 'bpm' | 'bpmConfidence' | 'key' | 'keyConfidence' | 'referenceHz'>> {
  const { KeyDetector } = await import('../../analysis/key/key-detector.js');
  const detector = new KeyDetector(reader.info.sampleRate, reader.info.channels);
  const read: AudioReader['read'] = async (block) => {
    const frames = await reader.read(block);
    detector.write(block, frames);
    return frames;
  };
  // A length that is sure would not be read.
  const measured = await measure(
    derivedReader(reader, (info) => ({ ...info, hasExactLength: false }), read),
    range,
    hooks,
  );
  const found = detector.key();
  if (!found) return { ...measured, key: null };
  const [keyConfidence, referenceHz] = [Number(found.confidence.toFixed(2)), Number(found.referenceHz.toFixed(1))];
  return { ...measured, key: found.key, keyConfidence, referenceHz };
}

async function describe(input: JobInput, options: InfoJobOptions, hooks: JobHooks): Promise<FileDescription> {
  const reader = await readerOf(input, hooks);
  const { frames, ...beat } = await (options.key ? measureWithKey : measure)(reader, rangeOf(options), hooks);
  const { format, codec, sampleRate, channels, channelMask, tags, chapters = [] } = reader.info;
  const bitDepth = publicBitDepth(reader.info);
  const warnings: string[] = [];
  warnOfDamage(input, reader, { warn: (message) => warnings.push(worded(message)) });
  for (const warning of warnings) hooks.warn(warning);
  await hooks.onProgress?.(frames / sampleRate, 1);
  return {
    format,
    codec,
    ...(bitDepth !== undefined && { bitDepth }),
    sampleRate,
    channels,
    ...(channelMask !== undefined && { channelMask }),
    frames,
    durationSeconds: frames / sampleRate,
    ...beat,
    tags: Object.fromEntries([...withoutOwnMark(tags)].map(([name, value]) => [name, tagText(value)])),
    ...(chapters.length > 0 && {
      chapters: chapters.map((chapter) => publicChapter({ ...chapter, cover: undefined })),
    }),
    warnings,
  };
}

export async function describePath(path: string, options: InfoJobOptions, hooks: JobHooks): Promise<FileDescription> {
  return withInput(path, await checkOptions(options), (input) => describe(partOfInput(input, options), options, hooks));
}

export function descriptionJson(description: FileDescription): string {
  return JSON.stringify(description, undefined, 2);
}

/** With an output, the description is written there as JSON. */
export async function prepare(options: InfoJobOptions): Promise<PreparedJob<FileDescription>> {
  return {
    raw: await checkOptions(options),
    async run(input, outputPath, hooks) {
      const { saveText } = await import('../output.js');
      return saveText(
        outputPath,
        input.stats,
        hooks,
        () => describe(partOfInput(input, options), options, hooks),
        descriptionJson,
      );
    },
  };
}
