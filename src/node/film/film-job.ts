// A job from a film to a film. The first sound track decides the map of time, and all else follows that.
import { badOption, GlissaError } from '../../core/errors.js';
import { listed } from '../../formats/metadata/losses.js';
import type { OutputFormat } from '../../formats/writers.js';
import { copyBytes, fileSource } from '../descriptor.js';
import { type Arrangement, type Conversion, type ConversionResult, measureLength } from '../jobs/conversion.js';
import type { InputOptions, JobHooks, JobInput } from '../jobs/job.js';
import { type Output, openOutput } from '../output.js';
import type { Container } from './containers.js';
import { encodedPicture, pictureEncoder } from './encoded-picture.js';
import { FilmContext } from './film-context.js';
import { join } from './join.js';
import { canCopyPicture, copiedPicture } from './picture.js';
import { describe, type Film, isCover, isPicture, measure, type Stream } from './probe.js';
import { planSound, type SoundOptions, type SoundPlan, scratchOutput } from './sound.js';
import { soundInput } from './sound-input.js';
import { subtitleTrack } from './subtitles.js';
import { type Timing, timingOf } from './timing.js';
import { type Track, trackName } from './track.js';

export interface FilmJob {
  readonly container: Container;
  readonly options: SoundOptions & InputOptions;
  readonly conversion: Conversion;
  /** Does to one track what the job does to an audio file. */
  convert(
    conversion: Conversion,
    input: JobInput,
    format: OutputFormat,
    sink: Output,
    hooks: JobHooks,
  ): Promise<ConversionResult>;
}

/** Of the progress. The rest is for joining, which takes long if the picture is encoded. */
const SOUND_SHARE = 0.5;

const isSound = ({ codec_type }: Stream): boolean => codec_type === 'audio';

async function openFilm(input: JobInput, { container, options }: FilmJob, shop: FilmContext): Promise<Film> {
  const noFilm = (): GlissaError =>
    new GlissaError(
      'BAD_OPTION',
      `${input.name} has no picture, and glissa writes ${container.name} only for films. Name an audio output, such as .m4a or .wav.`,
      { option: 'format' },
    );
  const path = options.raw === undefined ? await input.filePath?.() : undefined;
  if (path === undefined) throw noFilm();
  const description = await describe(path, shop);
  if (!description.streams.some(isPicture)) throw noFilm();
  if (!description.streams.some(isSound)) throw new GlissaError('BAD_FILE', `${input.name}: It holds no audio.`);
  return measure(path, description, shop);
}

interface Sounds {
  readonly result: ConversionResult;
  readonly timing: Timing;
  readonly tracks: ReadonlyMap<Stream, Track>;
}

/** Of the first track's length, with the levels of the loudest. */
function together(results: readonly ConversionResult[]): ConversionResult {
  const peak = Math.max(...results.map((result) => result.peak));
  return { ...results[0], peak, clippedSamples: results.reduce((sum, result) => sum + result.clippedSamples, 0) };
}

async function convertSounds(film: Film, job: FilmJob, shop: FilmContext): Promise<Sounds> {
  const streams = film.streams.filter(isSound);
  const plans: SoundPlan[] = [];
  for (const stream of streams) plans.push(await planSound(film, stream, job.container, job.options, shop));
  const { inspect = measureLength } = job.conversion;
  let arrangement: Arrangement = {};
  const lead: Conversion['inspect'] = async (input, hooks) => {
    arrangement = await inspect(input, hooks);
    if (arrangement.isBackwards)
      throw badOption('timeMap', undefined, 'run forwards for a film, whose picture cannot be reversed.');
    return arrangement;
  };
  const results: ConversionResult[] = [];
  const files = [];
  for (const [at, stream] of streams.entries()) {
    const ratio = Number(stream.sample_rate) / Number(streams[0].sample_rate);
    const follow: Conversion['inspect'] = async (input, hooks) => ({
      ...(job.conversion.isCycle && (await measureLength(input, hooks))),
      leastFrames: Math.round(ratio * (arrangement.leastFrames ?? 0)),
    });
    const onProgress: JobHooks['onProgress'] = (seconds, fraction) => {
      const done = fraction ?? Math.min(1, seconds / (results[0]?.durationSeconds || Infinity));
      return shop.hooks.onProgress?.(seconds, (SOUND_SHARE * (at + done)) / streams.length);
    };
    const file = await shop.scratch();
    const conversion = { ...job.conversion, inspect: at === 0 || job.conversion.inspectsEachTrack ? lead : follow };
    const hooks = { ...shop.hooks, onProgress };
    results.push(
      await job.convert(conversion, await soundInput(film, stream, shop), plans[at].format, scratchOutput(file), hooks),
    );
    files.push(file);
  }
  const result = together(results);
  const timing = timingOf(film, arrangement.timeMap?.(), job.options, result.durationSeconds);
  const tracks = files.map((file, at) => [streams[at], plans[at].track(file, timing.startSeconds)] as const);
  return { result, timing, tracks: new Map(tracks) };
}

/** In the input's order. */
async function tracksOf(
  film: Film,
  container: Container,
  { timing, tracks: sounds }: Sounds,
  shop: FilmContext,
): Promise<Track[]> {
  const { steadyTempo } = timing;
  const setsLengths = Buffer.from(await shop.outputOf(['-h', 'bsf=setts'], 'list its filters')).includes('-duration');
  const trackOf = async (stream: Stream): Promise<Track | undefined> => {
    const copy = { stream, options: { c: 'copy' } };
    if (isCover(stream)) return ['mp4', 'mkv'].includes(container.name) ? copy : undefined;
    if (stream.codec_type === 'attachment') return container.name === 'mkv' ? copy : undefined;
    if (stream.codec_type === 'subtitle') return subtitleTrack(film, stream, container, timing, setsLengths, shop);
    if (!isPicture(stream)) return sounds.get(stream);
    if (steadyTempo && canCopyPicture(film, stream, container))
      return copiedPicture(stream, steadyTempo, timing, setsLengths);
    if (stream !== film.streams.find(isPicture)) return undefined;
    return encodedPicture(film, stream, await pictureEncoder(stream, container, shop), timing, shop);
  };
  // FFmpeg makes an MP4's tracks of chapters and of time code anew.
  const isMadeAnew = ({ codec_type, codec_tag_string: tag }: Stream): boolean =>
    codec_type === 'data' && (tag === 'text' || (tag === 'tmcd' && steadyTempo === 1));
  const tracks: Track[] = [];
  for (const stream of film.streams) {
    const track = await trackOf(stream);
    if (track) tracks.push(track);
    else if (!isMadeAnew(stream)) shop.lost.push(isCover(stream) ? 'the cover' : trackName(stream));
  }
  return tracks;
}

/** The output appears whole, or not at all. */
export async function convertFilm(
  job: FilmJob,
  input: JobInput,
  path: string,
  hooks: JobHooks,
): Promise<ConversionResult> {
  const output = await openOutput(path, input.stats, 'audio', hooks);
  const warned = new Set<unknown>();
  // The sound is read more than once.
  const warn: JobHooks['warn'] = (message) =>
    void (warned.has(message) || (warned.add(message) && hooks.warn(message)));
  const shop = new FilmContext(input.name, { ...hooks, warn });
  try {
    const film = await openFilm(input, job, shop);
    const sounds = await convertSounds(film, job, shop);
    const { timing, result } = sounds;
    const tracks = await tracksOf(film, job.container, sounds, shop);
    const onProgress = async (seconds: number): Promise<void> =>
      hooks.onProgress?.(seconds, SOUND_SHARE + (1 - SOUND_SHARE) * (seconds / timing.outputSeconds || 0));
    const joined = await join(film, tracks, job.container, timing, shop, onProgress);
    await copyBytes(fileSource(joined.descriptor), (bytes) => {
      hooks.signal?.throwIfAborted();
      return output.write(bytes);
    });
    await onProgress(timing.outputSeconds);
    await output.commit();
    if (shop.lost.length > 0) hooks.warn(`The output has no place for: ${listed(shop.lost)}.`);
    return result;
  } catch (error) {
    // The signal ends FFmpeg, which is then no cause to name.
    hooks.signal?.throwIfAborted();
    throw error;
  } finally {
    shop.close();
    output.close();
  }
}
