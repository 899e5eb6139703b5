// What a film holds, as ffprobe says it.
import { copyBytes } from '../descriptor.js';
import { inputWords } from '../ffmpeg/process.js';
import type { FilmContext } from './film-context.js';

export type ProbedTags = Readonly<Record<string, string>>;

/** The names are ffprobe's. */
export interface Stream {
  readonly index: number;
  readonly codec_type?: string;
  readonly codec_name?: string;
  readonly codec_tag_string?: string;
  readonly start_time?: string;
  readonly duration?: string;
  readonly nb_frames?: string;
  readonly bit_rate?: string;
  readonly tags?: ProbedTags;
  readonly disposition: Readonly<Record<string, number>>;
  readonly sample_rate?: string;
  readonly sample_fmt?: string;
  readonly channels?: number;
  readonly width?: number;
  readonly height?: number;
  readonly pix_fmt?: string;
  readonly profile?: string;
  readonly sample_aspect_ratio?: string;
  readonly r_frame_rate?: string;
  readonly avg_frame_rate?: string;
  readonly field_order?: string;
  readonly color_range?: string;
  readonly color_space?: string;
  readonly color_transfer?: string;
  readonly color_primaries?: string;
  readonly side_data_list?: readonly { readonly side_data_type?: string; readonly rotation?: number }[];
}

export interface Description {
  readonly streams: readonly Stream[];
  readonly chapters: readonly { readonly start_time: string; readonly end_time: string; readonly tags?: ProbedTags }[];
  readonly format: { readonly format_name: string; readonly start_time?: string; readonly tags?: ProbedTags };
}

/** What a stream's packets add up to, in the file's own times. */
export interface Extent {
  startSeconds: number;
  endSeconds: number;
  bytes: number;
  /** Those that an edit list hides, before the first that is shown and after it. */
  leadPackets: number;
  hiddenPackets: number;
  untimedPackets: number;
}

export interface Film extends Description {
  readonly path: string;
  /** The time in the file that a player shows as 0. The film's own time counts from there. */
  readonly originSeconds: number;
  /** By the index of the stream. */
  readonly extents: readonly Extent[];
}

export const isCover = ({ disposition }: Stream): boolean => disposition.attached_pic === 1;
export const isPicture = (stream: Stream): boolean => stream.codec_type === 'video' && !isCover(stream);

/** The words that open the film, with `zeroSeconds` of its file as the time 0. */
export function filmWords({ path }: Film, zeroSeconds: number): string[] {
  return ['-copyts', '-itsoffset', (-zeroSeconds).toFixed(6), ...inputWords(path)];
}

export async function describe(path: string, shop: FilmContext): Promise<Description> {
  const words = [...inputWords(path), '-show_format', '-show_streams', '-show_chapters', '-of', 'json'];
  return JSON.parse(new TextDecoder().decode(await shop.outputOf(words, 'read it as a film', 'ffprobe')));
}

function addPacket(extents: readonly Extent[], line: string): void {
  const [index, time, duration, size, flags] = line.split(',');
  const extent = flags === undefined ? undefined : extents[Number(index)];
  if (!extent) return;
  const seconds = Number(time);
  extent.bytes += Number(size);
  if (Number.isNaN(seconds)) extent.untimedPackets++;
  else if (flags.includes('D')) extent[seconds < extent.startSeconds ? 'leadPackets' : 'hiddenPackets']++;
  else {
    extent.startSeconds = Math.min(extent.startSeconds, seconds);
    extent.endSeconds = Math.max(extent.endSeconds, seconds + (Number(duration) || 0));
  }
}

/** Headers leave out lengths and bitrates, or count them each in its own way, so the packets are gone through. */
export async function measure(path: string, description: Description, shop: FilmContext): Promise<Film> {
  const counts = { bytes: 0, leadPackets: 0, hiddenPackets: 0, untimedPackets: 0 };
  const extents = description.streams.map(() => ({ startSeconds: Infinity, endSeconds: 0, ...counts }));
  const entries = 'packet=stream_index,pts_time,duration_time,size,flags';
  const ffprobe = await shop.start([...inputWords(path), '-show_entries', entries, '-of', 'csv=p=0'], 'ffprobe');
  const decoder = new TextDecoder();
  let rest = '';
  await copyBytes(ffprobe.source(), (bytes) => {
    const lines = (rest + decoder.decode(bytes)).split('\n');
    rest = lines.pop() ?? '';
    for (const line of lines) addPacket(extents, line);
  });
  await shop.finish(ffprobe, 'read it as a film');
  return { ...description, path, extents, originSeconds: Math.max(0, Number(description.format.start_time) || 0) };
}
