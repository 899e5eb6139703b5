// Chooses a reader by a file's content, never by its name.
import { GlissaError } from '../core/errors.js';
import { type AudioReader, unsupportedCodec } from './audio.js';
import { ByteReader, type ByteSource, textAt } from './bytes.js';
import { openWav } from './wav/reader.js';

interface InputFormat {
  readonly name: string;
  /** Matches the first bytes, read as one character each. */
  readonly signature: RegExp;
  /** Left out for a format that is known only so that the error can name it. */
  readonly open?: (bytes: ByteReader) => Promise<AudioReader>;
}

const SIGNATURE_BYTES = 40;
const ID3_HEADER_BYTES = 10;

const INPUT_FORMATS: readonly InputFormat[] = [
  { name: 'WAV', signature: /^(RIFF|RIFX|RF64|BW64).{4}WAVE/s, open: openWav },
  { name: 'Wave64', signature: /^riff\.\x91/ },
  { name: 'AIFF', signature: /^FORM.{4}AIF[FC]/s },
  { name: 'FLAC', signature: /^fLaC/ },
  { name: 'Ogg Opus', signature: /^OggS.*OpusHead/s },
  { name: 'Ogg Vorbis', signature: /^OggS.*vorbis/s },
  { name: 'Ogg', signature: /^OggS/ },
  { name: 'MP4 (M4A)', signature: /^.{4}ftyp/s },
  { name: 'WebM or Matroska', signature: /^.E\xdf\xa3/s },
  { name: 'Core Audio (CAF)', signature: /^caff/ },
  { name: 'Sun audio (AU)', signature: /^\.snd/ },
  { name: 'Windows Media', signature: /^0&\xb2u/ },
  { name: 'WavPack', signature: /^wvpk/ },
  { name: 'AAC', signature: /^\xff[\xf0\xf1\xf8\xf9]/ },
  { name: 'MP3', signature: /^\xff[\xe2\xe3\xf2\xf3\xfa\xfb]/ },
];

/** Taggers put ID3v2 in front of any kind of file, sometimes twice, and sometimes with more padding than it declares. */
async function skipId3(bytes: ByteReader): Promise<void> {
  for (;;) {
    const head = await bytes.peek(ID3_HEADER_BYTES);
    if (head.length < ID3_HEADER_BYTES || textAt(head, 0, 3) !== 'ID3') return;
    const bodyBytes = head.subarray(6, 10).reduce((size, byte) => size * 128 + (byte & 127), 0);
    const footerBytes = head[5] & 0x10 ? ID3_HEADER_BYTES : 0;
    await bytes.seek(bytes.position + ID3_HEADER_BYTES + bodyBytes + footerBytes);
    await skipZeros(bytes);
  }
}

async function skipZeros(bytes: ByteReader): Promise<void> {
  for (let ahead = await bytes.peek(1); ahead[0] === 0; ahead = await bytes.peek(1)) {
    const end = ahead.findIndex((byte) => byte !== 0);
    bytes.advance(end < 0 ? ahead.length : end);
  }
}

export async function openReader(source: ByteSource): Promise<AudioReader> {
  const bytes = new ByteReader(source);
  if ((await bytes.peek(1)).length === 0) throw new GlissaError('BAD_FILE', 'It is empty (0 bytes).');
  await skipId3(bytes);
  const head = textAt(await bytes.peek(SIGNATURE_BYTES), 0, SIGNATURE_BYTES);
  const format = INPUT_FORMATS.find(({ signature }) => signature.test(head));
  if (format?.open) return format.open(bytes);
  if (format) throw unsupportedCodec(format.name);
  const shown = head.slice(0, 12).replace(/[^ -~]/g, '.');
  throw new GlissaError('BAD_FILE', `This is not audio in a known format: it starts with "${shown}". Give a WAV file.`);
}
