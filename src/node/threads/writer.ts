// Encodes on other threads, while the main one goes on with the audio.
import type { AudioWriter, Encoding, Levels } from '../../formats/audio.js';
import type { ByteSink } from '../../formats/bytes.js';
import type { PacketCoder } from '../../formats/lossy/packet-stream.js';
import type { Metadata } from '../../formats/metadata/metadata.js';
import type { Written } from './calls.js';
import { SEGMENTED } from './segmented.js';
import { StageThread, spareThreads } from './thread.js';

/** A few seconds, which even out the pace of the two threads. */
const BLOCKS_UNDER_WAY = 16;
/** More would wait for the main thread. */
const MAX_LANES = 4;

/** A whole writer on a thread. `sink` must be able to replace its head. */
class WriterBehind implements AudioWriter {
  levels: Levels = { peak: 0, clippedSamples: 0 };
  private readonly thread: StageThread;
  private readonly sink: ByteSink;
  private readonly underWay: Promise<Written>[] = [];

  constructor(thread: StageThread, sink: ByteSink) {
    this.thread = thread;
    this.sink = sink;
  }

  async write(block: readonly Float32Array[], frames: number): Promise<void> {
    const piece = block.map((samples) => samples.slice(0, frames));
    this.underWay.push(this.thread.call('write', [piece], piece));
    await this.catchUp(BLOCKS_UNDER_WAY);
  }

  async end(metadata: Metadata): Promise<void> {
    this.underWay.push(this.thread.call('end', [metadata]));
    await this.catchUp(0);
  }

  close(): void {
    this.thread.close();
  }

  private async catchUp(leftOver: number): Promise<void> {
    for (const written of this.underWay.splice(0, this.underWay.length - leftOver)) {
      const { calls, levels } = await written;
      this.levels = levels;
      for (const { bytes, oldBytes } of calls) {
        await (oldBytes === undefined ? this.sink.write(bytes) : this.sink.replaceHead(oldBytes, bytes));
      }
    }
  }
}

async function openLane(format: string): Promise<PacketCoder> {
  const thread = await StageThread.open('openCoder', format);
  if (!thread) return SEGMENTED[format].openCoder();
  return {
    start: (...values) => thread.call('startStream', values),
    encode(piece) {
      const copy = piece.map((samples) => samples.slice());
      return thread.call('encode', [copy], copy);
    },
    finish: () => thread.call('finishStream', []),
    close: () => thread.close(),
  };
}

/** A writer that is there at once, so that the reader's thread can start while this one does. */
function whenOpen(sink: ByteSink, open: (sink: ByteSink) => Promise<AudioWriter>): AudioWriter {
  let writer: AudioWriter | undefined;
  let isClosed = false;
  const opened = open({
    isForwardOnly: sink.isForwardOnly,
    // A job may end before the head is written, and the sink's descriptor may then be another file's.
    write: async (bytes) => (isClosed ? undefined : sink.write(bytes)),
    replaceHead: (oldBytes, head) => sink.replaceHead(oldBytes, head),
  }).then((ready) => (writer = ready));
  opened.catch(() => {});
  return {
    get levels() {
      return writer?.levels ?? { peak: 0, clippedSamples: 0 };
    },
    write: async (block, frames) => (await opened).write(block, frames),
    end: async (metadata) => (await opened).end(metadata),
    close() {
      isClosed = true;
      opened.then((ready) => ready.close?.()).catch(() => {});
    },
  };
}

/** `encoding` is glissa's own for `format`. Only a file can take its bytes from a writer on a thread. */
export function onThreads(encoding: Encoding, format: string, isFile: boolean): Encoding {
  const open: Encoding['open'] = async (sink, spec, options) => {
    // One is left for the reader.
    const count = Math.min(spareThreads() - 1, MAX_LANES);
    if (format in SEGMENTED && count > 1) {
      const segmented = await SEGMENTED[format].encodingOn({ count, open: () => openLane(format) });
      return segmented.open(sink, spec, options);
    }
    const { gain, dither, bitrateKbps, keptKbpsPerChannel } = options;
    const plain = { gain, dither, bitrateKbps, keptKbpsPerChannel };
    const thread = isFile ? await StageThread.open('openWriter', format, spec, plain) : undefined;
    return thread ? new WriterBehind(thread, sink) : encoding.open(sink, spec, options);
  };
  return { fit: encoding.fit, open: async (sink, ...rest) => whenOpen(sink, (guarded) => open(guarded, ...rest)) };
}
