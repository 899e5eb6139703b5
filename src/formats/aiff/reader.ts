// Apple's Audio Interchange File Format 1.3 (1989), and AIFF-C (1991).
import { GlissaError } from '../../core/errors.js';
import type { AudioReader } from '../audio.js';
import { type ByteReader, textAt, viewOf } from '../bytes.js';
import { CHUNK_HEADER_BYTES, FILE_HEADER_BYTES, NO_SIZE, withoutEndZeros } from '../chunks/chunk.js';
import { ChunkWalker, type Dialect } from '../chunks/walker.js';
import type { Metadata } from '../metadata/metadata.js';
import { readChannelMask, readCommon, SOUND_HEADER_BYTES } from './common.js';
import { readMarkers } from './markers.js';

const TAG_NAMES = new Map([
  ['NAME', 'title'],
  ['AUTH', 'artist'],
  ['ANNO', 'comment'],
  ['(c) ', 'copyright'],
]);
const LINE_FEED = 10;

const AIFF: Dialect = {
  format: 'aiff',
  layoutId: 'COMM',
  audioId: 'SSND',
  knownIds: ['COMM', 'CHAN', 'MARK', 'INST', ...TAG_NAMES.keys()],
  recovery: 'recover them by reading the file as raw PCM.',
};

class AiffWalker extends ChunkWalker {
  private readonly isAifc: boolean;
  private readonly tags = new Map<string, Uint8Array>();
  private marks: Uint8Array = new Uint8Array(0);
  private instrument: Uint8Array = new Uint8Array(0);
  private channelMask: number | undefined;
  private statedFrames = 0;
  /** The audio may be padded to a multiple of this. */
  private blockBytes = 0;

  constructor(bytes: ByteReader, isAifc: boolean) {
    super(bytes, AIFF);
    this.isAifc = isAifc;
  }

  /** The count in COMM is wrong on pipes, so it counts only if padding explains the difference. */
  unpadded(frames: number): number {
    const spareBytes = (frames - this.statedFrames) * (this.layout?.coding.packetBytes ?? 0);
    const isPadding = this.statedFrames > 0 && spareBytes > 0 && spareBytes < Math.max(2, this.blockBytes);
    return isPadding ? this.statedFrames : frames;
  }

  protected takeIn(id: string, body: Uint8Array): void {
    const tagName = TAG_NAMES.get(id);
    if (tagName) this.takeText(tagName, withoutEndZeros(body));
    else if (id === 'MARK') this.marks = body;
    else if (id === 'INST') this.instrument = body;
    else if (id === 'CHAN') this.channelMask = readChannelMask(body);
    else if (!this.layout) ({ layout: this.layout, frames: this.statedFrames } = readCommon(body, this.isAifc));
    // CHAN may come before COMM or after it.
    this.layout &&= { ...this.layout, channelMask: this.channelMask };
  }

  protected ownMetadata(): Metadata {
    return { tags: this.tags, ...readMarkers(this.marks, this.instrument) };
  }

  protected async enterAudio(sizeField: number): Promise<number> {
    const { bytes } = this;
    const head = await bytes.peek(SOUND_HEADER_BYTES);
    if (head.length < SOUND_HEADER_BYTES) throw new GlissaError('BAD_FILE', 'It is cut short before its audio.');
    const skippedBytes = SOUND_HEADER_BYTES + viewOf(head).getUint32(0);
    this.blockBytes = viewOf(head).getUint32(4);
    const audioStart = bytes.position + skippedBytes;
    await bytes.seek(audioStart);
    if (bytes.position < audioStart) {
      throw new GlissaError('BAD_FILE', 'The header is damaged or cut short: it puts the audio past the end.');
    }
    return sizeField === NO_SIZE ? NO_SIZE : Math.max(0, sizeField - skippedBytes);
  }

  /** Some programs part lines with zeros, which would end the text in other formats. */
  private takeText(name: string, text: Uint8Array): void {
    if (text.length === 0 || this.tags.has(name)) return;
    this.tags.set(
      name,
      text.map((byte) => byte || LINE_FEED),
    );
  }
}

/** `bytes` stands at the word FORM. */
export async function openAiff(bytes: ByteReader): Promise<AudioReader> {
  const kind = textAt(await bytes.peek(FILE_HEADER_BYTES), CHUNK_HEADER_BYTES, 4);
  return new AiffWalker(bytes, kind === 'AIFC').open();
}
