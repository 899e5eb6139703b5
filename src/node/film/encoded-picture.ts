// A picture that follows a map. One FFmpeg decodes it at an even rate, and another is given, for each frame of the
// output, the frame that the map puts there. So one frame is held at a time, however many cuts there are.
import type { ByteSink, ByteSource } from '../../formats/bytes.js';
import { copyBytes } from '../descriptor.js';
import type { Container } from './containers.js';
import type { FilmContext } from './film-context.js';
import { fpsOf, MAX_USUAL_FPS, rateNear, ratesOf, rateText } from './frame-rate.js';
import { type Film, filmWords, type Stream } from './probe.js';
import { fastestTempoOf, hasOwnClock, type Timing } from './timing.js';
import { type Track, trackName } from './track.js';

type Options = Track['options'];

/** By codec, in the order of choice, each at a quality at which few see a difference. */
const ENCODERS: Readonly<Record<string, Readonly<Record<string, Options>>>> = {
  h264: { libx264: { crf: 18, preset: 'fast' } },
  hevc: { libx265: { crf: 20, preset: 'fast', 'x265-params': 'log-level=error' } },
  vp8: { libvpx: { crf: 8, b: '50M', 'cpu-used': 2, 'auto-alt-ref': 0 } },
  vp9: { 'libvpx-vp9': { crf: 24, b: 0, 'cpu-used': 3, 'row-mt': 1 } },
  av1: { 'libaom-av1': { crf: 24, b: 0, 'cpu-used': 6, 'row-mt': 1 }, libsvtav1: { qp: 24 } },
  mpeg4: { mpeg4: { q: 2 } },
  mjpeg: { mjpeg: { q: 2 } },
  prores: { prores_ks: {} },
  ffv1: { ffv1: {} },
  png: { png: {} },
  qtrle: { qtrle: {} },
};
const PRORES_PROFILES = ['Proxy', 'LT', 'Standard', 'HQ', '4444', 'XQ'];
const FIELD_MODES: Readonly<Record<string, string>> = { tt: 'tff', tb: 'tff', bb: 'bff', bt: 'bff' };
/** Decoding starts this long before the first frame that is needed, since a seek is not exact. */
const SEEK_LEAD_SECONDS = 2;
/** Keeps rounding from choosing, now this and now that, between two frames that are equally near. */
const TIE_FRAMES = 1e-3;
const WHAT = 'decode its picture';

export interface PictureEncoder {
  readonly codec: string;
  readonly options: Options;
}

export async function pictureEncoder(stream: Stream, container: Container, shop: FilmContext): Promise<PictureEncoder> {
  const own = stream.codec_name ?? '';
  const codec = Object.hasOwn(ENCODERS, own) && container.holds.test(own) ? own : container.usual.picture;
  const name = await shop.encoderAmong(Object.keys(ENCODERS[codec]));
  if (codec !== own) shop.hooks.warn(`The picture in ${trackName(stream)} becomes ${codec}.`);
  const profile = codec === 'prores' ? PRORES_PROFILES.indexOf(stream.profile ?? '') : undefined;
  // Apple's players take HEVC only under this name.
  const tag = codec === 'hevc' && !container.isMatroska ? 'hvc1' : undefined;
  return { codec, options: { c: name, ...ENCODERS[codec][name], profile, tag } };
}

/** The decoder turns the picture upright. */
function uprightShape({ width, height, sample_aspect_ratio = '', side_data_list }: Stream): [string, string] {
  const rotation = side_data_list?.find((data) => data.rotation !== undefined)?.rotation ?? 0;
  const size = [width, height];
  const aspect = /^[1-9]\d*:\d+$/.test(sample_aspect_ratio) ? sample_aspect_ratio.split(':') : ['1', '1'];
  if (Math.abs(rotation) % 180 === 90) for (const pair of [size, aspect]) pair.reverse();
  return [size.join('x'), aspect.join('/')];
}

/** Raw frames say nothing of themselves, so it is all said again. */
function lookOptions(stream: Stream, aspect: string): Options {
  const known = (name: string | undefined): string | undefined =>
    /^(unknown|reserved)/.test(name ?? '') ? undefined : name;
  const [range, colorspace, color_primaries, color_trc] = [
    stream.color_range,
    stream.color_space,
    stream.color_primaries,
    stream.color_transfer,
  ].map(known);
  const fieldMode = FIELD_MODES[stream.field_order ?? ''];
  const stated = Object.entries({ range, colorspace, color_primaries, color_trc, field_mode: fieldMode ?? 'prog' });
  const params = stated.filter(([, value]) => value).map((pair) => pair.join('='));
  return {
    filter: `setsar=${aspect}:max=65535,setparams=${params.join(':')}`,
    flags: fieldMode && '+ildct+ilme',
  };
}

/** Returns false at the end, and then leaves `frame` as it was. */
async function readFrame(source: ByteSource, frame: Uint8Array): Promise<boolean> {
  for (let at = 0; at < frame.length; ) {
    const count = await source.read(frame.subarray(at), 0);
    if (count === 0) return false;
    at += count;
  }
  return true;
}

export async function encodedPicture(
  film: Film,
  stream: Stream,
  encoder: PictureEncoder,
  { map, outputSeconds, startSeconds }: Timing,
  shop: FilmContext,
): Promise<Track> {
  const { grid } = ratesOf(stream);
  // At the fastest tempo, every frame still has its place.
  const fps = Math.min(fpsOf(grid) * fastestTempoOf(map), Math.max(fpsOf(grid), MAX_USUAL_FPS));
  const rate = rateNear(fps, outputSeconds);
  const extent = film.extents[stream.index];
  const zeroSeconds = extent.untimedPackets > 0 ? Number(stream.start_time) || 0 : extent.startSeconds;
  const frameAt = (outputFrame: number): number => {
    const seconds = map.toInputSeconds(Math.min(outputSeconds, (outputFrame + 0.5) / fpsOf(rate)));
    return Math.max(0, Math.floor((seconds + film.originSeconds - zeroSeconds) * fpsOf(grid) + TIE_FRAMES));
  };
  const lastSeconds = hasOwnClock(film) ? extent.endSeconds - zeroSeconds : 0;
  const seekSeconds = Math.max(0, Math.min(frameAt(0) / fpsOf(grid), lastSeconds) - SEEK_LEAD_SECONDS);
  const firstFrame = Math.floor(seekSeconds * fpsOf(grid));
  const [size, aspect] = uprightShape(stream);
  const layout = ['-f', 'rawvideo', '-pix_fmt', stream.pix_fmt ?? 'yuv420p', '-s', size];
  const decoding = [
    ...(firstFrame > 0 ? ['-noaccurate_seek', '-ss', seekSeconds.toFixed(6)] : []),
    ...filmWords(film, zeroSeconds),
    ...['-map', `0:${stream.index}`, ...layout],
    ...['-vf', `fps=${rateText(grid)}:start_time=${firstFrame / fpsOf(grid)},setpts=PTS-STARTPTS`],
  ];
  for (const { side_data_type: type = '' } of stream.side_data_list ?? []) {
    if (/mastering|light level|dovi|spherical|stereo/i.test(type)) shop.lost.push(`the picture's ${type}`);
  }

  async function frameBytes(): Promise<number> {
    const ffmpeg = await shop.start([...decoding, '-frames:v', '1', '-']);
    let count = 0;
    await copyBytes(ffmpeg.source(), (bytes) => {
      count += bytes.length;
    });
    await shop.finish(ffmpeg, WHAT);
    if (count === 0) throw shop.failure(ffmpeg, WHAT);
    return count;
  }
  const frame = new Uint8Array(await frameBytes());

  async function feed(sink: ByteSink, onProgress: (outputSeconds: number) => Promise<void>): Promise<void> {
    const ffmpeg = await shop.start([...decoding, '-']);
    const source = ffmpeg.source();
    const outputFrames = Math.max(1, Math.round(outputSeconds * fpsOf(rate)));
    let [nextFrame, hasMore] = [firstFrame, true];
    for (let outputFrame = 0; outputFrame < outputFrames; outputFrame++) {
      for (const wanted = frameAt(outputFrame); hasMore && nextFrame <= wanted; nextFrame++) {
        hasMore = await readFrame(source, frame);
        if (!hasMore) await shop.finish(ffmpeg, WHAT);
      }
      await sink.write(frame);
      await onProgress(outputFrame / fpsOf(rate));
    }
    if (ffmpeg.complaint) shop.hooks.warn(`${shop.name}: Its picture is damaged. FFmpeg says: ${ffmpeg.complaint}.`);
    ffmpeg.stop();
  }
  const source = [...layout, '-framerate', rateText(rate), '-itsoffset', startSeconds.toFixed(6), '-i', 'pipe:0'];
  return { stream, source, options: { ...encoder.options, ...lookOptions(stream, aspect) }, feed };
}
