import type { Encoding } from '../../formats/audio.js';
import type { PacketCoder } from '../../formats/lossy/packet-stream.js';
import type { Lanes } from '../../formats/lossy/segments.js';

interface SegmentedFormat {
  openCoder(): Promise<PacketCoder>;
  encodingOn(lanes: Lanes): Promise<Encoding>;
}

/** The formats whose segments can be encoded at the same time. */
export const SEGMENTED: Readonly<Record<string, SegmentedFormat>> = {
  mp3: {
    openCoder: async () => (await import('../../formats/mp3/lame.js')).openLame(),
    encodingOn: async (lanes) => (await import('../../formats/mp3/writer.js')).encodingOn(lanes),
  },
  opus: {
    openCoder: async () => (await import('../../formats/ogg/opus-encoder.js')).openOpusCoder(),
    encodingOn: async (lanes) => (await import('../../formats/ogg/opus-writer.js')).encodingOn(lanes),
  },
};
