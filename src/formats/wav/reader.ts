import type { AudioReader } from '../audio.js';
import { type ByteReader, textAt, viewOf } from '../bytes.js';
import { CHUNK_HEADER_BYTES, NO_SIZE } from '../chunks/chunk.js';
import { ChunkWalker, type Dialect } from '../chunks/walker.js';
import type { Metadata } from '../metadata/metadata.js';
import { readFmt } from './fmt.js';
import { readInfoList } from './info-list.js';
import { framesIn, KEPT_IDS } from './kept-chunks.js';
import { readCues, readSampler } from './markers.js';

/** These describe the audio in ways that glissa cannot keep true: ADM's objects, and Adobe's XMP. */
const UNKEPT_IDS = ['axml', 'chna', '_PMX'];

const WAV: Dialect = {
  format: 'wav',
  layoutId: 'fmt',
  audioId: 'data',
  knownIds: ['fmt ', 'fact', 'ds64', 'LIST', 'cue ', 'smpl', ...KEPT_IDS, ...UNKEPT_IDS],
  recovery: 'recover them with: ffmpeg -ignore_length 1 -i INPUT recovered.wav',
};

class WavWalker extends ChunkWalker {
  private readonly tags = new Map<string, Uint8Array>();
  private cuePoints: Uint8Array = new Uint8Array(0);
  private cueTexts: Uint8Array = new Uint8Array(0);
  private sampler: Uint8Array = new Uint8Array(0);
  private readonly others = new Map<string, Uint8Array>();
  private factFrames = 0;
  /** The size of the audio in RF64, which the data chunk has no room for. */
  private longDataBytes: number | undefined;

  /** Editors leave the fact chunk stale, so it counts only if it ends within the last packet. */
  unpadded(frames: number): number {
    const coding = this.layout?.coding;
    const isSane = coding && this.factFrames > Math.max(0, frames - coding.framesIn(coding.packetBytes));
    return isSane ? Math.min(frames, this.factFrames) : frames;
  }

  protected takeIn(id: string, body: Uint8Array): void {
    const listKind = id === 'LIST' && textAt(body, 0, 4);
    if (id === 'fmt ') this.layout ??= readFmt(body, this.bigEndian);
    else if (id === 'fact' && body.length >= 4) this.factFrames = viewOf(body).getUint32(0, !this.bigEndian);
    else if (id === 'ds64' && body.length >= 16) this.takeLongSizes(body);
    else if (id === 'cue ') this.cuePoints = body;
    else if (id === 'smpl') this.sampler = body;
    else if (KEPT_IDS.includes(id) || UNKEPT_IDS.includes(id)) this.others.set(id, body);
    else if (listKind === 'adtl') this.cueTexts = body.subarray(4);
    else if (listKind === 'INFO') readInfoList(body.subarray(4), this.bigEndian, this.tags);
  }

  protected ownMetadata(): Metadata {
    const cues = readCues(this.cuePoints, this.cueTexts, this.bigEndian);
    const { sampleRate = 1, channels = 0 } = this.layout ?? {};
    const isKept = (id: string): boolean => KEPT_IDS.includes(id) && !this.bigEndian;
    const chunks = [...this.others]
      .filter(([id]) => isKept(id))
      .map(([id, body]) => ({ id, body, sampleRate, channels, frames: framesIn(id, body) }));
    const leftOut = [...this.others.keys()].filter((id) => !isKept(id)).map((id) => `the ${id} chunk`);
    return { tags: this.tags, cues, chunks, leftOut, ...readSampler(this.sampler, this.bigEndian) };
  }

  protected async enterAudio(sizeField: number): Promise<number> {
    return sizeField;
  }

  protected override async claimedBytes(statedBytes: number, packetBytes: number): Promise<number | undefined> {
    if (statedBytes !== NO_SIZE || this.longDataBytes === undefined)
      return super.claimedBytes(statedBytes, packetBytes);
    return this.longDataBytes || super.claimedBytes(0, packetBytes);
  }

  private takeLongSizes(body: Uint8Array): void {
    const sizeAt = (at: number): number => Number(viewOf(body).getBigUint64(at, true));
    // The ds64 chunk comes first, and the file's size counts from the word WAVE just before it.
    this.statedEnd = this.bytes.position - body.length - CHUNK_HEADER_BYTES - 'WAVE'.length + sizeAt(0);
    this.longDataBytes = Number.isSafeInteger(sizeAt(8)) ? sizeAt(8) : 0;
  }
}

/** Reads RIFF, RIFX, RF64 and BW64. `bytes` stands at the first of those words. */
export function openWav(bytes: ByteReader): Promise<AudioReader> {
  return new WavWalker(bytes, WAV).open();
}
