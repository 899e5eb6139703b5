// A sound track on the film's own clock: silence fills what comes before it, its gaps, and the rest of the picture.
// So all tracks, the picture and the subtitles follow one and the same map.
import { type AudioReader, derivedReader } from '../../formats/audio.js';
import { ByteReader } from '../../formats/bytes.js';
import { NO_METADATA } from '../../formats/metadata/metadata.js';
import { openWav } from '../../formats/wav/reader.js';
import { paddedReader } from '../../pipeline/part.js';
import type { JobInput } from '../jobs/job.js';
import type { FilmContext } from './film-context.js';
import { type Film, filmWords, isPicture, type Stream } from './probe.js';
import { trackName } from './track.js';

/** A packet that is further from its time than this is moved there. Clocks in milliseconds stray by less. */
const MAX_STRAY_SECONDS = 0.02;
const MAX_PACKET_SECONDS = 0.25;

/** AAC comes in whole packets, and only an MP4's index says where it ends. A fragmented one does not. */
function statedEndSeconds(film: Film, { start_time, duration, nb_frames, index }: Stream): number | undefined {
  const end = Number(start_time) + Number(duration);
  const isInLastPacket = Math.abs(end - film.extents[index].endSeconds) < MAX_PACKET_SECONDS;
  const isStated = film.format.format_name.startsWith('mov,') && nb_frames && isInLastPacket;
  return isStated ? end - film.originSeconds : undefined;
}

function decodingWords(film: Film, stream: Stream): string[] {
  const end = statedEndSeconds(film, stream)?.toFixed(6);
  const filters = `atrim=start=0${end ? `:end=${end}` : ''},aresample=async=1:min_hard_comp=${MAX_STRAY_SECONDS}`;
  return [
    ...filmWords(film, film.originSeconds),
    ...['-map', `0:${stream.index}`, '-af', filters, '-map_metadata', '-1', '-map_chapters', '-1'],
    ...['-c:a', 'pcm_f32le', '-fflags', '+bitexact'],
  ];
}

export async function soundInput(film: Film, stream: Stream, shop: FilmContext): Promise<JobInput> {
  const pictureEnds = film.streams.filter(isPicture).map(({ index }) => film.extents[index].endSeconds);
  const leastSeconds = Math.max(...pictureEnds) - film.originSeconds;
  const [words, what] = [decodingWords(film, stream), `decode ${trackName(stream)}`];
  // Only the decoder knows how much of the first packets is the encoder's lead. It counts in frames of sound.
  const listing = await shop.outputOf([...words, '-frames:a', '1', '-f', 'framecrc', '-'], what);
  const lateFrames = Number(/^0, *(\d+),/m.exec(new TextDecoder().decode(listing))?.[1] ?? 0);

  async function reader(): Promise<AudioReader> {
    const ffmpeg = await shop.start([...words, '-f', 'wav', '-']);
    const wav = await openWav(new ByteReader(ffmpeg.source())).catch(async (error: unknown) => {
      await shop.finish(ffmpeg, what);
      throw error;
    });
    let silentFrames = lateFrames;
    const read = async (block: readonly Float32Array[]): Promise<number> => {
      if (silentFrames > 0) {
        const count = Math.min(silentFrames, block[0].length);
        for (const samples of block) samples.fill(0, 0, count);
        silentFrames -= count;
        return count;
      }
      const frames = await wav.read(block);
      if (frames > 0) return frames;
      await shop.finish(ffmpeg, what);
      const { complaint } = ffmpeg;
      if (complaint) shop.hooks.warn(`${shop.name}: It is damaged or cut short. FFmpeg says: ${complaint}.`);
      return 0;
    };
    const placed = derivedReader(wav, (info) => info, read);
    const padded = paddedReader(placed, Math.round(leastSeconds * wav.info.sampleRate));
    const info = { ...wav.info, ...NO_METADATA, frames: undefined };
    return { info, warnings: [], read: (block) => padded.read(block) };
  }
  return { name: shop.name, reader, spool: async () => {}, close() {} };
}
