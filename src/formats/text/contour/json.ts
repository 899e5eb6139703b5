// Our pitch track as JSON, or any object with its `seconds` and `hz`.
import { GlissaError, show } from '../../../core/errors.js';
import { JSON_VERSION } from '../../track/text.js';
import { lineError, type TextFile } from '../text.js';
import { type Contour, checkPointCount, contourOf } from './points.js';

const FIX = 'It needs the arrays "seconds" and "hz", of one length, as glissa pitch writes them.';

function parse(file: TextFile, text: string): Record<string, unknown> {
  try {
    return JSON.parse(text);
  } catch (cause) {
    // Runtimes word this differently, and not all give a position.
    const position = /position (\d+)/.exec((cause as Error).message)?.[1];
    if (position === undefined) throw new GlissaError('BAD_FILE', `${file.name} is not valid JSON. ${FIX}`, { cause });
    throw lineError(file, text.slice(0, Number(position)).split('\n').length, `this is not valid JSON. ${FIX}`);
  }
}

export function readJsonTrack(file: TextFile, text: string): Contour {
  const { version, seconds, hz } = parse(file, text);
  if (typeof version === 'number' && version > JSON_VERSION) {
    throw new GlissaError('UNSUPPORTED', `${file.name} is a pitch track of version ${version}. Update glissa.`);
  }
  if (!Array.isArray(seconds) || !Array.isArray(hz) || seconds.length !== hz.length) {
    throw new GlissaError('BAD_FILE', `${file.name} is not a pitch track. ${FIX}`);
  }
  checkPointCount(file, seconds.length);
  const numberAt = (value: unknown, index: number): number => {
    if (typeof value === 'number') return value;
    throw new GlissaError('BAD_FILE', `${file.name}, point ${index + 1}: expected a number, got ${show(value)}.`);
  };
  // NaN becomes null in JSON.
  const points = seconds.map((time, index) => ({
    place: index + 1,
    seconds: numberAt(time, index),
    hz: Math.max(0, numberAt(hz[index] ?? 0, index)),
  }));
  return contourOf(file, points, 'point');
}
