import assert from 'node:assert/strict';
import fc from 'fast-check';
import { test } from 'vitest';
import { excerptOf } from '../../pipeline/excerpt.js';
import { pipeOf } from '../../testing/codecs.js';
import { randomFlac } from '../../testing/flac.js';
import { ffmpeg, forbidPrinting } from '../../testing/lossy.js';
import { assertSpan, bareMp3, busyClip, longOpus, repeated } from '../../testing/opened.js';
import { testWithProgram } from '../../testing/programs.js';
import { between, forAllAsync } from '../../testing/properties.js';
import { newBlock } from '../audio.js';
import { type ByteSource, concatBytes, memorySource, viewOf } from '../bytes.js';
import { type AudioFormat, decodeAudio, type EncodeAudioOptions, encodeAudio, openAudio } from '../index.js';
import { pageBytes, pagesIn } from '../ogg/page.js';
import { openReader } from '../readers.js';
import { SeekCache } from './seek-cache.js';

forbidPrinting();

/** A shift of one frame leaves far more. */
const OPUS_ERROR = 1e-4;
/** A few units in the last place. */
const ROUNDING_ERROR = 1e-6;
const SONG_SECONDS = 20;

const files = new Map<string, Promise<Uint8Array>>();
/** Each file is made once. `shape` is that of `busyClip`. */
function encoded(shape: Parameters<typeof busyClip>, options: EncodeAudioOptions): Promise<Uint8Array> {
  const key = JSON.stringify([shape, options]);
  files.set(key, files.get(key) ?? encodeAudio(busyClip(...shape), options));
  return files.get(key) as Promise<Uint8Array>;
}
const song = (format: AudioFormat, options: EncodeAudioOptions = {}) => encoded([SONG_SECONDS], { format, ...options });
const jingle = (format: AudioFormat, channels = 2) => encoded([1.3, 44_100, channels], { format });
const other = (format: AudioFormat) => encoded([4, 32_000, 1], { format });
const mp3 = () => song('mp3', { bitrateKbps: 320 });
const flac = () => song('flac', { bitDepth: 16 });
const cut = (file: Uint8Array) => file.subarray(0, Math.floor(0.9 * file.length));
const blanked = (file: Uint8Array) => file.slice().fill(0, file.length >> 2, (file.length >> 2) + 5000);
const holed = (file: Uint8Array) => concatBytes([file.subarray(0, 100_000), file.subarray(107_001)]);
const chain = async (...parts: Promise<Uint8Array>[]) => concatBytes(await Promise.all(parts));

function stating(file: Uint8Array, at: number, value: number): Uint8Array {
  const copy = file.slice();
  viewOf(copy).setUint32(at, value);
  return copy;
}
const flacStating = async (frames: number) => stating(await flac(), 22, frames);
const mp3Stating = async (packets: number) =>
  stating(await mp3(), Buffer.from(await mp3()).indexOf('Info') + 8, packets);

function retimed(file: Uint8Array, change: (granule: number, index: number) => number): Uint8Array {
  const pages = [...pagesIn(file)].map((page, index) =>
    page.granule > 0 ? { ...page, granule: change(page.granule, index) } : page,
  );
  return concatBytes(pages.map(pageBytes));
}

async function assertSeeks(file: Uint8Array, mostError = 0): Promise<void> {
  const whole = await decodeAudio(file);
  const { length } = whole.channelData[0];
  const audio = await openAudio(file);
  if (audio.info.hasExactLength) assert.equal(audio.info.frames, length);
  const start = between(0, 1).map((share) => Math.round(share * length));
  await forAllAsync(fc.tuple(start, fc.nat(30_000)), 25, ([startFrame, frames]) =>
    assertSpan(audio, whole, startFrame, frames, mostError),
  );
  for (const startFrame of [0, length, Math.max(0, length - 700)])
    await assertSpan(audio, whole, startFrame, 999, mostError);
  assert.deepEqual([audio.info.frames, audio.info.hasExactLength], [length, true]);
  audio.close();
}

const CASES: Record<string, [make: () => Promise<Uint8Array>, mostError?: number]> = {
  WAV: [() => song('wav', { bitDepth: 24 })],
  'WAV that is cut short': [async () => cut(await song('wav'))],
  AIFF: [() => song('aiff', { bitDepth: 16 })],
  FLAC: [flac],
  'FLAC without a length': [() => flacStating(0)],
  'FLAC that states too little': [() => flacStating(100_000)],
  'FLAC that states too much': [() => flacStating(9_000_000)],
  'FLAC that is cut short': [async () => cut(await flac())],
  'FLAC with a hole': [async () => holed(await flac())],
  'joined FLAC': [() => chain(flac(), flac())],
  'joined FLAC without lengths': [
    () =>
      chain(
        flacStating(0).then((file) => file.subarray(0, 200_000)),
        flacStating(0),
      ),
  ],
  'FLAC that changes its rate and channels, and back': [() => chain(flac(), other('flac'), jingle('flac'))],
  MP3: [mp3],
  'MP3 after an ID3 tag': [() => song('mp3', { bitrateKbps: 320, tags: { comment: 'long '.repeat(9000) } })],
  'MP3 without a length': [async () => bareMp3(await mp3())],
  'MP3 that starts in its bit reservoir': [async () => (await mp3()).subarray(30_001)],
  'MP3 of three bytes a packet': [() => encodeAudio(busyClip(30, 24_000), { format: 'mp3', bitrateKbps: 8 })],
  'MP3 that states too little': [() => mp3Stating(100)],
  'MP3 that states too much': [() => mp3Stating(100_000)],
  'MP3 that is cut short': [async () => cut(await mp3())],
  'damaged MP3': [async () => blanked(await mp3()), ROUNDING_ERROR],
  'MP3 with a hole': [async () => holed(await mp3()), ROUNDING_ERROR],
  'joined MP3': [() => chain(jingle('mp3', 1), mp3(), jingle('mp3'))],
  'MP3 that changes its rate, and back': [() => chain(mp3(), other('mp3'), jingle('mp3'))],
  Vorbis: [() => song('ogg')],
  'Vorbis with a hole': [async () => holed(await song('ogg'))],
  'Vorbis whose clock starts late': [async () => retimed(await song('ogg'), (granule) => granule + 1_000_000)],
  'Vorbis whose clock is rounded': [async () => retimed(await song('ogg'), (granule) => granule - (granule % 441))],
  'Vorbis with one wrong granule': [
    async () => retimed(await song('ogg'), (granule, at) => granule + (at === 9 ? 64 : 0)),
  ],
  'chained Vorbis': [() => chain(jingle('ogg'), song('ogg'), jingle('ogg'))],
  'Vorbis that changes its rate and channels, and back': [() => chain(song('ogg'), other('ogg'), jingle('ogg'))],
  Opus: [() => song('opus'), OPUS_ERROR],
  'Opus that is cut short': [async () => cut(await song('opus')), OPUS_ERROR],
  'damaged Opus': [async () => blanked(await song('opus')), OPUS_ERROR],
  'chained Opus of one serial number': [() => chain(song('opus'), song('opus')), OPUS_ERROR],
};

for (const [name, [make, mostError]] of Object.entries(CASES)) {
  test(`${name}: any span is what decoding the whole file has there`, async () => assertSeeks(await make(), mostError));
}

test('FLAC with blocks of many sizes: any span is what decoding the whole file has there', () => {
  const blockSizes = Array.from({ length: 200 }, (_, index) => 16 + ((index * 377) % 900));
  return assertSeeks(randomFlac({ seed: 1, bitDepth: 24, channels: 2, blockSizes, isVariable: true }).bytes);
});

const FROM_FFMPEG: Record<string, [words: string, mostError?: number]> = {
  'IMA ADPCM': ['-c:a adpcm_ima_wav -f wav'],
  'MS ADPCM': ['-c:a adpcm_ms -f wav'],
  'MP3 of variable bitrate': ['-q:a 0 -f mp3'],
  'MP3 of variable bitrate without a length': ['-q:a 5 -write_xing 0 -f mp3'],
  'Opus in WebM': ['-c:a libopus -f webm', OPUS_ERROR],
  'Opus in a live WebM': ['-c:a libopus -live 1 -f webm', OPUS_ERROR],
  'Opus in MP4': ['-c:a libopus -f mp4', OPUS_ERROR],
  'Opus in fragmented MP4': ['-c:a libopus -movflags empty_moov -frag_duration 900000 -f mp4', OPUS_ERROR],
};

for (const [name, [words, mostError]] of Object.entries(FROM_FFMPEG)) {
  testWithProgram('ffmpeg', `${name}: any span is what decoding the whole file has there`, async () =>
    assertSeeks(ffmpeg({ song: await song('wav') }, `-i song ${words}`), mostError),
  );
}

testWithProgram(
  'ffmpeg',
  'MP4 that has lost a fragment: any span is what decoding the whole file has there',
  async () => {
    const file = ffmpeg(
      { song: await song('opus') },
      '-i song -c copy -movflags empty_moov -frag_duration 900000 -f mp4',
    );
    const start = Buffer.from(file).indexOf('moof', file.length >> 2) - 4;
    await assertSeeks(file.fill(0, start, start + 100), OPUS_ERROR);
  },
);

test('a pipe, which cannot seek, gives the same frames', async () => {
  for (const file of await Promise.all([song('wav'), flac(), mp3(), song('ogg')])) {
    const excerpt = await excerptOf(await openReader(pipeOf(file, 65_536)), 500_000, 500_100);
    const block = newBlock(2);
    const frames = await excerpt.read(block);
    assert.ok(frames > 0 && frames <= 100);
    assert.deepEqual(
      block[1].slice(0, frames),
      (await decodeAudio(file)).channelData[1].slice(500_000, 500_000 + frames),
    );
  }
});

/** The bytes that a seek reads, and the seconds that are then left to decode and drop. */
async function costOf(file: Uint8Array, seconds: number, cache = new SeekCache()) {
  let readBytes = 0;
  const source: ByteSource = {
    sizeBytes: file.length,
    async read(target, position) {
      const count = await memorySource(file).read(target.subarray(0, 16_384), position);
      readBytes += count;
      return count;
    },
  };
  const reader = await openReader(source);
  const { sampleRate } = reader.info;
  const frame = (await reader.seek?.(seconds * sampleRate, cache)) ?? 0;
  reader.close?.();
  return { readBytes, droppedSeconds: seconds - frame / sampleRate };
}

const MOST_BYTES = 1.5e6;

function assertCheap({ readBytes, droppedSeconds }: Awaited<ReturnType<typeof costOf>>, mostBytes = MOST_BYTES): void {
  assert.ok(readBytes <= mostBytes, `${readBytes} bytes were read`);
  assert.ok(droppedSeconds >= 0 && droppedSeconds < 10, `${droppedSeconds} s are decoded in vain`);
}

const constantMp3 = async (bitrateKbps: number) => bareMp3(await encoded([10, 48_000], { format: 'mp3', bitrateKbps }));

test('the end of a long file is reached without reading what lies before it', async () => {
  const lossless = (['wav', 'aiff', 'flac'] as const).map((format) => ({ format, bitDepth: 16 }) as const);
  const long = busyClip(90);
  for (const options of [...lossless, { format: 'ogg', bitrateKbps: 400 } as const]) {
    const file = await encodeAudio(long, options);
    assert.ok(file.length > 2 * MOST_BYTES, `${file.length} bytes of ${options.format} are too few to tell`);
    assertCheap(await costOf(file, 85));
  }
  assertCheap(await costOf(repeated(await constantMp3(128), 360), 3540));
  assertCheap(await costOf(longOpus(await song('opus'), 3600), 2000));
});

test('an MP3 of variable bitrate is walked once, and not decoded', async () => {
  const file = repeated(concatBytes([await constantMp3(128), await constantMp3(64)]), 60);
  const cache = new SeekCache();
  assertCheap(await costOf(file, 1150, cache), file.length + 1e6);
  for (const seconds of [1100, 300, 1160]) assertCheap(await costOf(file, seconds, cache), 300_000);
});

test('chained Ogg is walked once, and not decoded', async () => {
  const file = concatBytes([await jingle('opus'), repeated(longOpus(await song('opus'), 300), 3)]);
  const cache = new SeekCache();
  const { durationSeconds } = (await openAudio(file)).info;
  assertCheap(await costOf(file, durationSeconds - 30, cache), 1.5 * file.length);
  for (const share of [0.2, 0.5, 0.9]) assertCheap(await costOf(file, share * durationSeconds, cache));
});

testWithProgram('ffmpeg', 'WebM and MP4 are walked once, and not decoded', async () => {
  const long = longOpus(await song('opus'), 300);
  for (const words of ['-f webm', '-f mp4', '-movflags empty_moov -frag_duration 2000000 -f mp4']) {
    const file = ffmpeg({ long }, `-i long -c copy ${words}`);
    const cache = new SeekCache();
    assertCheap(await costOf(file, 200, cache), file.length);
    assertCheap(await costOf(file, 150, cache), 200_000);
  }
});
