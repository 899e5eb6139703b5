// The fields of iXML (version 3.01) that count frames or describe the audio. All other text stays byte for byte.
import type { AudioSpec } from '../audio.js';
import { SAMPLE_BYTES } from '../audio.js';
import { NO_FRAME } from '../metadata/metadata.js';

const WORD = 2 ** 32;
/** Counts since midnight, each as its high and its low 32 bits. */
const CLOCKS = [
  ['TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_HI', 'TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_LO'],
  ['BWF_TIME_REFERENCE_HIGH', 'BWF_TIME_REFERENCE_LOW'],
] as const;
const SYNC_PLACE = ['SYNC_POINT_HIGH', 'SYNC_POINT_LOW'] as const;
const SYNC_LENGTH = 'SYNC_POINT_EVENT_DURATION';
const SYNC_END = '</SYNC_POINT>';

type Halves = readonly [high: string, low: string];

const numberField = (name: string): RegExp => new RegExp(`(<${name}>\\s*)(\\d{1,15})(?=\\s*<)`);

function numberIn(xml: string, name: string): number {
  return Number(numberField(name).exec(xml)?.[2] ?? 0);
}

function withNumber(xml: string, name: string, value: number): string {
  return xml.replace(numberField(name), (all, start, old) =>
    Number(old) === Math.round(value) ? all : start + Math.round(value),
  );
}

function countIn(xml: string, [high, low]: Halves): number {
  return numberIn(xml, high) * WORD + numberIn(xml, low);
}

function withCount(xml: string, [high, low]: Halves, count: number): string {
  const whole = Math.round(count);
  return withNumber(withNumber(xml, high, Math.floor(whole / WORD)), low, whole % WORD);
}

function without(xml: string, name: string): string {
  const start = xml.indexOf(`<${name}>`);
  const end = xml.indexOf(`</${name}>`, start);
  return start < 0 || end < 0 ? xml : xml.slice(0, start) + xml.slice(end + `</${name}>`.length);
}

/** One that is not counts from midnight. */
const isRelative = (point: string): boolean => !/<SYNC_POINT_TYPE>\s*ABSOLUTE/i.test(point);

/** The start and the end of each sync point. */
export function syncFrames(xml: string): number[] {
  return xml
    .split(SYNC_END)
    .slice(0, -1)
    .flatMap((point) => {
      const start = isRelative(point) ? Math.min(countIn(point, SYNC_PLACE), WORD ** 1.5) : 0;
      return [start, start + numberIn(point, SYNC_LENGTH)];
    });
}

/** `rateRatio` is the new sample rate over the old, and `frames` are those of `syncFrames`, moved. */
export function updatedIxml(
  xml: string,
  rateRatio: number,
  frames: readonly number[],
  skippedFrames: number,
  spec: AudioSpec,
): string {
  let cutCount = 0;
  const points = xml.split(SYNC_END).map((point, index) => {
    if (2 * index >= frames.length) return point;
    const [start, end] = frames.slice(2 * index, 2 * index + 2);
    if (start === NO_FRAME && isRelative(point)) {
      cutCount++;
      return point.slice(0, Math.max(0, point.lastIndexOf('<SYNC_POINT>')));
    }
    const place = isRelative(point) ? start : rateRatio * countIn(point, SYNC_PLACE);
    const length = start === NO_FRAME ? rateRatio * numberIn(point, SYNC_LENGTH) : Math.max(0, end - start);
    return withNumber(withCount(point, SYNC_PLACE, place), SYNC_LENGTH, length) + SYNC_END;
  });
  let text = without(points.join(''), 'LOUDNESS');
  text = withNumber(text, 'SYNC_POINT_COUNT', Math.max(0, numberIn(text, 'SYNC_POINT_COUNT') - cutCount));
  for (const clock of CLOCKS) text = withCount(text, clock, rateRatio * (countIn(text, clock) + skippedFrames));
  // These are scaled and not set, since they differ from the true rate where film is pulled up or down.
  for (const rate of ['FILE_SAMPLE_RATE', 'TIMESTAMP_SAMPLE_RATE'])
    text = withNumber(text, rate, rateRatio * numberIn(text, rate));
  return withNumber(text, 'AUDIO_BIT_DEPTH', 8 * SAMPLE_BYTES[spec.sampleFormat]);
}

/** For audio whose channels are no longer the recorder's. */
export function withoutTracks(xml: string): string {
  return without(xml, 'TRACK_LIST');
}
