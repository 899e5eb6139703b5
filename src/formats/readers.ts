// Chooses a reader by a file's content, never by its name.
import { GlissaError } from '../core/errors.js';
import { type AudioReader, ForeignCodec, foreignCodec, type OpenReader, relayedReader } from './audio.js';
import { ByteReader, type ByteSource, textAt } from './bytes.js';
import { mergedMetadata } from './metadata/metadata.js';
import { withTimeTagsRead } from './metadata/time-tags.js';
import { JoinedReader } from './parts/joined-reader.js';

interface InputFormat {
  readonly name: string;
  /** Matches the first bytes, read as one character each. */
  readonly signature: RegExp;
  /** Left out for a format that only FFmpeg reads, and that is known so that an error can name it. */
  readonly load?: () => Promise<OpenReader>;
}

const SIGNATURE_BYTES = 40;

const INPUT_FORMATS: readonly InputFormat[] = [
  {
    name: 'WAV',
    signature: /^(RIFF|RIFX|RF64|BW64).{4}WAVE/s,
    load: async () => (await import('./wav/reader.js')).openWav,
  },
  { name: 'AIFF', signature: /^FORM.{4}AIF[FC]/s, load: async () => (await import('./aiff/reader.js')).openAiff },
  { name: 'FLAC', signature: /^fLaC/, load: async () => (await import('./flac/reader.js')).openFlac },
  {
    name: 'FLAC in Ogg',
    signature: /^OggS.{24}\x7fFLAC.{4}fLa/s,
    load: async () => (await import('./ogg/flac.js')).openOggFlac,
  },
  { name: 'Ogg', signature: /^OggS/, load: async () => (await import('./ogg/reader.js')).openOgg },
  { name: 'MP4', signature: /^.{4}ftyp/s, load: async () => (await import('./container/reader.js')).openContainer },
  { name: 'WebM', signature: /^.E\xdf\xa3/s, load: async () => (await import('./container/reader.js')).openContainer },
  { name: 'Wave64', signature: /^riff\.\x91/ },
  { name: 'Core Audio (CAF)', signature: /^caff/ },
  { name: 'Sun audio (AU)', signature: /^\.snd/ },
  { name: 'NIST SPHERE', signature: /^NIST_1A/ },
  { name: 'Windows Media', signature: /^0&\xb2u/ },
  { name: 'WavPack', signature: /^wvpk/ },
  { name: 'AAC', signature: /^\xff[\xf0\xf1\xf8\xf9]/ },
];

/** MP3 has no signature, and a recording of a stream may start anywhere, so it is what is left. */
async function openUnsigned(bytes: ByteReader, head: string): Promise<AudioReader> {
  const { isMp3, openMp3 } = await import('./mp3/reader.js');
  if (await isMp3(bytes)) return openMp3(bytes);
  const shown = head.slice(0, 12).replace(/[^ -~]/g, '.');
  throw new GlissaError('BAD_FILE', `This is not audio in a known format: it starts with "${shown}".`, {
    cause: new ForeignCodec(''),
  });
}

async function openByContent(bytes: ByteReader, asStereo: boolean): Promise<AudioReader> {
  const head = textAt(await bytes.peek(SIGNATURE_BYTES), 0, SIGNATURE_BYTES);
  const format = INPUT_FORMATS.find(({ signature }) => signature.test(head));
  if (format && !format.load) throw foreignCodec(format.name);
  const reader = await (format?.load ? (await format.load())(bytes) : openUnsigned(bytes, head));
  return reader.nextPart ? new JoinedReader(reader, asStereo) : reader;
}

async function openTagged(source: ByteSource, asStereo: boolean): Promise<AudioReader> {
  const bytes = new ByteReader(source);
  const start = await bytes.peek(3);
  if (start.length === 0) throw new GlissaError('BAD_FILE', 'It is empty (0 bytes).');
  if (textAt(start, 0, 3) !== 'ID3') return openByContent(bytes, asStereo);
  // Taggers put ID3v2 in front of any kind of file.
  const warnings: string[] = [];
  const leading = await (await import('./metadata/id3/reader.js')).readLeadingId3(bytes, warnings);
  if ((await bytes.peek(1)).length === 0) {
    throw new GlissaError('BAD_FILE', 'It is cut short: it holds an ID3 tag, or part of one, and no audio.');
  }
  const reader = await openByContent(bytes, asStereo);
  // An MP3's own tags are the short ones of ID3v1.
  const isMain = reader.info.format === 'mp3';
  return relayedReader(
    reader,
    (info) => ({ ...info, ...(isMain ? mergedMetadata(leading, info) : mergedMetadata(info, leading)) }),
    warnings,
  );
}

/** `asStereo` is for a file of which an earlier reader has said `turnsStereo`. */
export async function openReader(source: ByteSource, asStereo = false): Promise<AudioReader> {
  return relayedReader(await openTagged(source, asStereo), withTimeTagsRead);
}
