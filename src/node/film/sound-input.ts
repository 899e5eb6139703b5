// A sound track on the film's own clock: silence fills what comes before it, its gaps, and the rest of the picture.
// So all tracks, the picture and the subtitles follow one and the same map.
import { type AudioReader, derivedReader } from '../../formats/audio.js';
import { ByteReader } from '../../formats/bytes.js';
import { NO_METADATA } from '../../formats/metadata/metadata.js';
import { openWav } from '../../formats/wav/reader.js';
import type { JobInput } from '../jobs/job.js';
import { type Film, filmWords, isPicture, type Stream } from './probe.js';
import { trackName } from './track.js';
import type { Workshop } from './workshop.js';

/** A packet that is further from its time than this is moved there. Clocks in milliseconds stray by less. */
const MAX_STRAY_SECONDS = 0.02;

/** AAC comes in whole packets, and only an MP4's index says where it ends. A fragmented one does not. */
function statedEndSeconds(film: Film, { start_time, duration, nb_frames, index }: Stream): number | undefined {
  const end = Number(start_time) + Number(duration);
  const isInLastPacket = Math.abs(end - film.extents[index].endSeconds) < 0.25;
  return film.format.format_name.startsWith('mov,') && nb_frames && isInLastPacket
    ? end - film.originSeconds
    : undefined;
}

export function soundInput(film: Film, stream: Stream, shop: Workshop): JobInput {
  const pictureEnds = film.streams.filter(isPicture).map(({ index }) => film.extents[index].endSeconds);
  const leastSeconds = Math.max(0, Math.max(...pictureEnds) - film.originSeconds);
  const endSeconds = statedEndSeconds(film, stream);
  const filters = [
    `aresample=async=1:min_hard_comp=${MAX_STRAY_SECONDS}:first_pts=0`,
    ...(endSeconds === undefined ? [] : [`atrim=end=${endSeconds.toFixed(6)}`]),
    `apad=whole_len=${Math.round(leastSeconds * Number(stream.sample_rate))}`,
  ];
  const words = [
    // Filters that are set up again, where the layout changes, would fill all the time so far with silence.
    ...['-reinit_filter', '0', ...filmWords(film, film.originSeconds)],
    ...['-map', `0:${stream.index}`, '-af', filters.join(), '-map_metadata', '-1', '-map_chapters', '-1'],
    ...['-c:a', 'pcm_f32le', '-fflags', '+bitexact', '-f', 'wav', '-'],
  ];
  const what = `decode ${trackName(stream)}`;

  async function reader(): Promise<AudioReader> {
    const ffmpeg = await shop.start(words);
    const wav = await openWav(new ByteReader(ffmpeg.source())).catch(async (error: unknown) => {
      await shop.finish(ffmpeg, what);
      throw error;
    });
    const read = async (block: readonly Float32Array[]): Promise<number> => {
      const frames = await wav.read(block);
      if (frames > 0) return frames;
      await shop.finish(ffmpeg, what);
      if (ffmpeg.complaint)
        shop.hooks.warn(`${shop.name}: It is damaged or cut short. FFmpeg says: ${ffmpeg.complaint}.`);
      return 0;
    };
    return derivedReader(wav, (info) => ({ ...info, ...NO_METADATA }), read);
  }
  return { name: shop.name, reader, spool: async () => {}, close() {} };
}
