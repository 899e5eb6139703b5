// SubStation Alpha (SSA and ASS). Events may stand in any order, and their effects count from their own start.
import type { TimeMap } from '../../core/time-map.js';
import { quoted } from '../text/text.js';
import { readClock, writeSpan } from './clock.js';
import { type Piece, Source, trimmedLines } from './source.js';

const EVENT = /^((?:Dialogue|Comment|Picture|Sound|Movie|Command):)(.*)/is;
const USUAL_FIELDS = ['layer', 'start', 'end', 'style', 'name', 'marginl', 'marginr', 'marginv', 'effect', 'text'];
const OVERRIDES = /\{[^{}]*\}/g;
const SYLLABLE = /(\\(?:k[fot]?|K))(\d+(?:\.\d+)?)/g;
/** The two times of an animation or a move, and the four of a long fade. */
const TIMED_EFFECT =
  /(\\t\(|\\move\((?:[^,()]*,){4}|\\fade?\((?:[^,()]*,){3})((?:\s*\d+(?:\.\d+)?\s*,){1,3}?\s*\d+(?:\.\d+)?(?=\s*(?:\)|,\s*(?:[\d.]+\s*,\s*)?\\)))/g;
const SHORT_FADE = /(\\fade?\(\s*)(\d+)(\s*,\s*)(\d+)(?=\s*\))/g;

/** `move` takes and gives milliseconds from the event's start. */
function withEffects(words: string, lengthMs: number, move: (ms: number) => number): string {
  const centiseconds = (sung: number): number => Math.round(move(10 * sung) / 10);
  let sung = 0;
  return words.replace(OVERRIDES, (overrides) =>
    overrides
      .replace(SYLLABLE, (_, tag: string, length: string) => {
        // \kt sets the place that the others add to.
        const from = tag === '\\kt' ? 0 : sung;
        sung = from + Number(length);
        return tag + (centiseconds(sung) - centiseconds(from));
      })
      .replace(TIMED_EFFECT, (_, head: string, times: string) => {
        return head + times.replace(/[\d.]+/g, (ms) => `${Math.round(move(Number(ms)))}`);
      })
      .replace(SHORT_FADE, (_, head: string, inMs: string, comma: string, outMs: string) => {
        const fadeOutMs = move(lengthMs) - move(lengthMs - Number(outMs));
        return `${head}${Math.round(move(Number(inMs)))}${comma}${Math.round(fadeOutMs)}`;
      }),
  );
}

function movedEvent(source: Source, line: Piece, names: readonly string[], map: TimeMap): string {
  const [, kind, rest] = EVENT.exec(line.text) as RegExpExecArray;
  const fields = rest.split(',', names.length - 1);
  const places = [names.indexOf('start'), names.indexOf('end')];
  const [start, end] = places.map((place) => readClock(fields[place]?.trim() ?? ''));
  if (!start || !end) {
    throw source.error(line.at, `expected a start and an end such as 0:01:02.50, got ${quoted(line.text)}.`);
  }
  const words = rest.slice(fields.join().length);
  const span = map.toOutputSpan({ startSeconds: start.seconds, endSeconds: end.seconds });
  for (const [index, time] of writeSpan(span, start, end).entries()) {
    fields[places[index]] = fields[places[index]].replace(/\S+/, time);
  }
  const lengthMs = 1000 * (end.seconds - start.seconds);
  const factor = lengthMs > 0 ? (1000 * (span.endSeconds - span.startSeconds)) / lengthMs : 0;
  const move = (ms: number): number =>
    map.direction < 0 || ms < 0 || ms >= lengthMs
      ? ms * factor
      : 1000 * (map.toOutputSeconds(start.seconds + ms / 1000) - span.startSeconds);
  return kind + fields.join() + (lengthMs > 0 ? withEffects(words, lengthMs, move) : words);
}

/** `name` is how messages speak of the text. */
export function retimeAss(text: string, map: TimeMap, name = 'The subtitles'): string {
  const source = new Source(text, name);
  const events: (Piece & { moved: string })[] = [];
  let names = USUAL_FIELDS;
  let isInEvents = false;
  for (const line of trimmedLines(text)) {
    if (line.text.startsWith('[')) isInEvents = /^\[Events\]/i.test(line.text);
    if (!isInEvents) continue;
    if (/^Format:/i.test(line.text))
      names = line.text
        .toLowerCase()
        .replace(/^format:|\s/g, '')
        .split(',');
    else if (EVENT.test(line.text)) events.push({ ...line, moved: movedEvent(source, line, names, map) });
  }
  return source.replaced(events, ({ moved }) => moved);
}
