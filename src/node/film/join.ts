// The run of FFmpeg that joins the tracks, with their tags, the chapters and the attachments.
import { GlissaError } from '../../core/errors.js';
import { OWN_NAME } from '../../formats/metadata/own-mark.js';
import { attempt } from '../errors.js';
import { type ScratchFile, temporaryFolderText } from '../temporary.js';
import type { Container } from './containers.js';
import type { FilmContext } from './film-context.js';
import { changeIndex, markQuickTime, stateFrameRates } from './header.js';
import { retimeLastFrames } from './last-frame.js';
import { describe, type Film, filmWords, isCover, type ProbedTags, type Stream } from './probe.js';
import type { Timing } from './timing.js';
import type { Track } from './track.js';

/** Tags that describe the input's container or count its packets. */
const STALE_TAG =
  /^(major_brand|minor_version|compatible_brands|encoder|vendor_id|(BPS|DURATION|NUMBER_OF_\w+|_STATISTICS_\w+)(-\w+)?)$/i;
const MICROSECONDS = 1e6;

const escaped = (text: string): string => text.replace(/[=;#\\\n\r]/g, '\\$&');

/** In FFmpeg's `ffmetadata` format. A chapter that is cut out whole is left out. */
function chapterText({ chapters, originSeconds }: Film, { map, startSeconds }: Timing): string {
  const lines = chapters.flatMap(({ start_time, end_time, tags = {} }) => {
    const [from, to] = [start_time, end_time].map((time) => Math.max(0, Number(time) - originSeconds));
    const span = map.toOutputSpan({ startSeconds: from, endSeconds: to });
    const [start, end] = [span.startSeconds, span.endSeconds].map((at) =>
      Math.round((startSeconds + at) * MICROSECONDS),
    );
    if (start === end && to > from) return [];
    const texts = Object.entries(tags).map((pair) => pair.map(escaped).join('='));
    return ['[CHAPTER]', `TIMEBASE=1/${MICROSECONDS}`, `START=${start}`, `END=${end}`, ...texts];
  });
  return [';FFMETADATA1', ...lines, ''].join('\n');
}

function clearing(option: string, tags: ProbedTags | undefined, { steadyTempo }: Timing): string[] {
  const isUntrue = (key: string): boolean => STALE_TAG.test(key) || (/^timecode$/i.test(key) && steadyTempo !== 1);
  return Object.keys(tags ?? {}).flatMap((key) => (isUntrue(key) ? [option, `${key}=`] : []));
}

function trackWords({ stream, options }: Track, from: string, at: number, timing: Timing): string[] {
  const roles = Object.keys(stream.disposition).filter((role) => stream.disposition[role]);
  const given = Object.entries({ ...options, disposition: roles.join('+') || 0 });
  // FFmpeg reads an MP4 track's title under another name than it writes it.
  const title = stream.tags?.name;
  return [
    ...['-map', from, `-map_metadata:s:${at}`, `0:s:${stream.index}`],
    ...clearing(`-metadata:s:${at}`, stream.tags, timing),
    ...(title === undefined ? [] : [`-metadata:s:${at}`, `title=${title}`, `-metadata:s:${at}`, 'name=']),
    ...given.flatMap(([option, value]) => (value === undefined ? [] : [`-${option}:${at}`, `${value}`])),
  ];
}

/** Matroska keeps a cover as an attachment. Copied as the stream that FFmpeg shows it as, it would become a picture. */
async function attaching(film: Film, cover: Stream, at: number, shop: FilmContext): Promise<string[]> {
  const words = [
    ...filmWords(film, 0),
    '-map',
    `0:${cover.index}`,
    '-c',
    'copy',
    '-frames:v',
    '1',
    '-f',
    'image2pipe',
    '-',
  ];
  const { path } = await shop.scratch(await shop.outputOf(words, 'read its cover'));
  const type = cover.codec_name === 'mjpeg' ? 'jpeg' : cover.codec_name;
  const { filename = `cover.${type === 'jpeg' ? 'jpg' : type}`, mimetype = `image/${type}` } = cover.tags ?? {};
  const option = `-metadata:s:${at}`;
  return ['-attach', `file:${path}`, option, `filename=${filename}`, option, `mimetype=${mimetype}`];
}

async function joiningWords(
  film: Film,
  all: readonly Track[],
  container: Container,
  timing: Timing,
  shop: FilmContext,
): Promise<string[]> {
  const chapters = await shop.scratch(new TextEncoder().encode(chapterText(film, timing)));
  const covers = container.isMatroska ? all.filter(({ stream }) => isCover(stream)) : [];
  const tracks = all.filter((track) => !covers.includes(track));
  const sources = [
    filmWords(film, film.originSeconds - timing.startSeconds),
    ['-f', 'ffmetadata', '-i', `file:${chapters.path}`],
    ...tracks.flatMap(({ source }) => (source ? [source] : [])),
  ];
  const words = tracks.flatMap((track, at) => {
    const from = track.source ? `${sources.indexOf(track.source)}:0` : `0:${track.stream.index}`;
    return trackWords(track, from, at, timing);
  });
  for (const [at, { stream }] of covers.entries())
    words.push(...(await attaching(film, stream, tracks.length + at, shop)));
  const created = film.format.tags?.creation_time;
  return [
    ...sources.flat(),
    ...words,
    ...['-map_chapters', '1', ...clearing('-metadata', film.format.tags, timing)],
    ...(created === undefined ? [] : ['-metadata', `creation_time=${created}`]),
    ...['-metadata', `encoding_tool=${OWN_NAME}`],
    // An encoder's lead lies before 0. Moved to 0, it would take the picture away from the chapters.
    ...['-avoid_negative_ts', 'disabled', '-max_muxing_queue_size', '4096', ...container.words],
  ];
}

/** Which tags a container takes depends on the release of FFmpeg, so the output is asked. */
async function noteLostTags({ format }: Film, path: string, shop: FilmContext): Promise<void> {
  const kept = Object.keys((await describe(path, shop)).format.tags ?? {}).map((key) => key.toLowerCase());
  for (const key of Object.keys(format.tags ?? {})) {
    if (!STALE_TAG.test(key) && !kept.includes(key.toLowerCase()))
      shop.lost.push(`the tag ${JSON.stringify(key.slice(0, 40))}`);
  }
}

async function mendHeader({ descriptor }: ScratchFile, tracks: readonly Track[], container: Container): Promise<void> {
  const timed = tracks.filter(({ stream }) => !isCover(stream) && stream.codec_type !== 'attachment');
  if (!container.isMatroska) {
    return changeIndex(descriptor, (moov) => {
      if (container.name === 'mov') markQuickTime(moov);
      retimeLastFrames(
        moov,
        timed.map(({ lastFrameTempo }) => lastFrameTempo),
      );
    });
  }
  await stateFrameRates(
    descriptor,
    timed.map(({ fps }) => fps),
  );
}

/** Into a temporary file, since FFmpeg must seek in it. */
export async function join(
  film: Film,
  tracks: readonly Track[],
  container: Container,
  timing: Timing,
  shop: FilmContext,
  onProgress: (outputSeconds: number) => Promise<void>,
): Promise<ScratchFile> {
  const joined = await shop.scratch();
  const words = await joiningWords(film, tracks, container, timing, shop);
  const ffmpeg = await shop.start(['-y', ...words, `file:${joined.path}`]);
  const failure = (): GlissaError =>
    new GlissaError(
      'IO',
      ffmpeg.writeFault
        ? `FFmpeg cannot write ${temporaryFolderText()}: ${ffmpeg.writeFault}.`
        : `FFmpeg cannot write the film as ${container.name}: ${ffmpeg.complaint ?? 'it stopped'}.`,
    );
  for (const { feed } of tracks) await feed?.(ffmpeg.sink(failure), onProgress);
  ffmpeg.endInput();
  if (!(await ffmpeg.ended) || ffmpeg.writeFault) throw failure();
  await attempt(`write ${temporaryFolderText()}`, () => mendHeader(joined, tracks, container));
  await noteLostTags(film, joined.path, shop);
  return joined;
}
