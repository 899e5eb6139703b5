// A picture is copied with new times wherever that is exact.
import type { Container } from './containers.js';
import { clockFor, fpsOf, rateNear, ratesOf, rateText } from './frame-rate.js';
import type { Film, Stream } from './probe.js';
import type { Timing } from './timing.js';
import { retimingFilter, type Track } from './track.js';

/** An edit list that is rounded, or ends among reordered frames, hides a few last ones that nobody meant to hide. */
const MAX_STRAY_PACKETS = 3;

export function canCopyPicture(film: Film, stream: Stream, container: Container): boolean {
  const { leadPackets, hiddenPackets, untimedPackets } = film.extents[stream.index];
  // Matroska has no edit list to hide the frames that lead up to the first.
  const showsHidden = hiddenPackets > MAX_STRAY_PACKETS || (leadPackets > 0 && container.isMatroska);
  return container.holds.test(stream.codec_name ?? '') && untimedPackets === 0 && !showsHidden;
}

export function copiedPicture(stream: Stream, tempo: number, { outputSeconds }: Timing, setsLengths: boolean): Track {
  if (tempo === 1) return { stream, options: { c: 'copy' } };
  const { stated } = ratesOf(stream);
  const rate = rateNear(fpsOf(stated) * tempo, outputSeconds);
  const bsf = retimingFilter(fpsOf(rate) / fpsOf(stated), setsLengths);
  return {
    stream,
    fps: fpsOf(rate),
    lastFrameTempo: setsLengths ? undefined : tempo,
    options: { c: 'copy', time_base: `1/${clockFor(stated, rate)}`, r: rateText(rate), bsf },
  };
}
