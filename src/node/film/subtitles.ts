// Subtitles in text are taken out and retimed as a file of their own would be. Those in pictures have only their packets' times.
import { retimeAss } from '../../formats/timed-text/ass.js';
import { retimeSubRip } from '../../formats/timed-text/subrip.js';
import { retimeWebVtt } from '../../formats/timed-text/webvtt.js';
import type { Container } from './containers.js';
import type { FilmContext } from './film-context.js';
import { type Film, filmWords, type Stream } from './probe.js';
import type { Timing } from './timing.js';
import { retimingFilter, type Track, trackName } from './track.js';

/** A cue that a cut has left without a length, as FFmpeg writes it. Some players would show it until the next. */
const EMPTY_CUE = /^(?:.+\r?\n)?(\S+) --> \1(?: .*)?\r?\n(?:.+\r?\n)*/gm;
const EMPTY_EVENT = /^Dialogue: [^,]*,([^,]+),\1,.*\r?\n/gm;
const SUBRIP = { codec: 'subrip', format: 'srt', retime: retimeSubRip, empty: EMPTY_CUE };
const TEXTS: Readonly<Record<string, typeof SUBRIP>> = {
  subrip: SUBRIP,
  mov_text: SUBRIP,
  text: SUBRIP,
  webvtt: { codec: 'webvtt', format: 'webvtt', retime: retimeWebVtt, empty: EMPTY_CUE },
  ass: { codec: 'ass', format: 'ass', retime: retimeAss, empty: EMPTY_EVENT },
};
const IN_PICTURES = /^(dvd|dvb|hdmv_pgs)_subtitle$/;
/** What puts a cue anywhere but at the foot: SubRip's tags and boxes, and WebVTT's settings. */
const POSITION = /\{[^}\n]{0,200}\\(an[13-9]|pos)|--> \S+ +(X1|line|position|align|vertical):/;

/** Undefined if it cannot be carried. */
export async function subtitleTrack(
  film: Film,
  stream: Stream,
  container: Container,
  { map, steadyTempo, startSeconds }: Timing,
  setsLengths: boolean,
  shop: FilmContext,
): Promise<Track | undefined> {
  const own = stream.codec_name ?? '';
  const text = Object.hasOwn(TEXTS, own) ? TEXTS[own] : undefined;
  const isHeld = own !== 'text' && container.holds.test(own);
  if (text && isHeld && steadyTempo === 1) return { stream, options: { c: 'copy' } };
  // FFmpeg's encoder of mov_text knows no positions, so that is copied where it can be.
  if (isHeld && steadyTempo !== undefined && (IN_PICTURES.test(own) || (own === 'mov_text' && setsLengths))) {
    return { stream, options: { c: 'copy', bsf: retimingFilter(steadyTempo, setsLengths) } };
  }
  if (!text) return undefined;

  const taking = ['-map', `0:${stream.index}`, '-c', own === text.codec ? 'copy' : text.codec, '-f', text.format, '-'];
  const taken = await shop.outputOf([...filmWords(film, film.originSeconds), ...taking], `read ${trackName(stream)}`);
  // One character for each byte leaves any encoding as it is.
  const before = Buffer.from(taken).toString('latin1');
  const after = before.trim() && text.retime(before, map, `${shop.name}, ${trackName(stream)}`).replace(text.empty, '');
  const { path } = await shop.scratch(Buffer.from(after, 'latin1'));
  const codec = isHeld ? own : container.usual.text;
  if (own === 'ass' && !isHeld) shop.lost.push(`the styles of ${trackName(stream)}`);
  else if (codec !== text.codec && POSITION.test(after)) shop.lost.push(`the positions of ${trackName(stream)}`);
  return {
    stream,
    source: ['-itsoffset', startSeconds.toFixed(6), '-f', text.format, '-i', `file:${path}`],
    options: { c: codec === text.codec ? 'copy' : codec },
  };
}
