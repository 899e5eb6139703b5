// Praat's PitchTier. Every form holds the same values in the same order: the start, the end, the count, and the points.
import { GlissaError } from '../../../core/errors.js';
import { textAt, viewOf } from '../../bytes.js';
import { isNumber, lineError, linesOf, numberOf, quoted, type TextFile } from '../text.js';
import { type Contour, checkPointCount, contourOf, type Point } from './points.js';

const BINARY_MARK = 'ooBinaryFile';
/** The kind of file and the object's class, with or without labels and quotes. */
const TEXT_HEAD = /^\s*(?:!.*\n\s*)*"*(?:File type\s*=\s*)?"*ooTextFile.*\s+"*(?:Object class\s*=\s*)?"*(\w*).*/;
/** Enough for the head, under a few comments. */
const HEAD_CHARACTERS = 4096;
/** Labels begin with a letter or a bracket. */
const VALUE_START = /^[\d.+−-]/;
/** The start and the end, as 64-bit floats. */
const SPAN_BYTES = 16;
const POINT_BYTES = 16;

function checkClass({ name }: TextFile, found: string): void {
  if (found === 'PitchTier') return;
  const fix = /^Pitch\b/.test(found) ? 'choose Convert > Down to PitchTier, and save that' : 'save a PitchTier';
  throw new GlissaError('UNSUPPORTED', `${name} is Praat's ${quoted(found)}, not a PitchTier. In Praat, ${fix}.`);
}

export function isPraatBinary(bytes: Uint8Array): boolean {
  return textAt(bytes, 0, BINARY_MARK.length) === BINARY_MARK;
}

/** Numbers are big-endian, and the class has its length in the byte before it. */
export function readBinaryTier(file: TextFile): Contour {
  const { bytes } = file;
  const cutShort = new GlissaError('BAD_FILE', `${file.name} is cut short or damaged. Save it again from Praat.`);
  const classAt = BINARY_MARK.length + 1;
  const classBytes = bytes[classAt - 1] ?? 0;
  const pointsAt = classAt + classBytes + SPAN_BYTES + 4;
  if (bytes.length < pointsAt) throw cutShort;
  checkClass(file, textAt(bytes, classAt, classBytes));
  const view = viewOf(bytes);
  const count = view.getUint32(pointsAt - 4);
  if (bytes.length < pointsAt + count * POINT_BYTES) throw cutShort;
  checkPointCount(file, count);
  const points = Array.from({ length: count }, (_, index) => {
    const at = pointsAt + index * POINT_BYTES;
    return { place: index + 1, seconds: view.getFloat64(at), hz: view.getFloat64(at + POINT_BYTES / 2) };
  });
  return contourOf(file, points, 'point');
}

export function isPraatText(text: string): boolean {
  return TEXT_HEAD.test(text.slice(0, HEAD_CHARACTERS));
}

/** As Praat does, this passes over labels and comments, so the long, short and spreadsheet forms are one. */
function* valuesOf(file: TextFile, text: string, headLines: number): Generator<{ line: number; value: number }, void> {
  for (const { line, text: content } of linesOf(text)) {
    if (line <= headLines) continue;
    for (const [word] of content.matchAll(/\[[^\]]{0,20}\]|!.*|[^\s=;"!]+/g)) {
      if (!VALUE_START.test(word)) continue;
      if (!isNumber(word)) throw lineError(file, line, `expected a plain number, such as 1.5, got ${quoted(word)}.`);
      yield { line, value: numberOf(word) };
    }
  }
}

export function readTextTier(file: TextFile, text: string): Contour {
  const [head, found] = TEXT_HEAD.exec(text.slice(0, HEAD_CHARACTERS)) as RegExpExecArray;
  checkClass(file, found);
  const values = valuesOf(file, text, head.split('\n').length);
  const [, , size] = [values.next().value, values.next().value, values.next().value];
  if (!size) throw new GlissaError('BAD_FILE', `${file.name} ends before its points. Save it again from Praat.`);
  const wrongSize = (truth: string): GlissaError =>
    lineError(file, size.line, `it announces ${size.value} points, but ${truth}. Mend the count or the points.`);
  checkPointCount(file, size.value);

  const points: Point[] = [];
  for (const time of values) {
    const pitch = values.next().value;
    if (points.length >= size.value) throw wrongSize(`line ${time.line} holds more`);
    if (!pitch) throw wrongSize('a time or a pitch is missing');
    points.push({ place: pitch.line, seconds: time.value, hz: pitch.value });
  }
  if (points.length !== size.value) throw wrongSize(`the file holds ${points.length}`);
  return contourOf(file, points, 'line');
}
