import { concatBytes } from '../bytes.js';
import { startCodec } from '../lossy/codec-package.js';
import { host, type PacketDecoder } from '../lossy/decoders.js';
import { packetFrames } from './frame.js';

/** It gives `channels`, whatever a packet has. */
export async function openMp3Decoder(sampleRate: number, channels: number): Promise<PacketDecoder> {
  const frames = packetFrames(sampleRate);
  if (host.openDecoder) {
    return host.openDecoder({ codec: 'mp3', name: 'MP3', sampleRate, channels, packetFrames: () => frames });
  }
  const mpg123 = await startCodec('@audio/decode-mp3', import('@audio/decode-mp3'), (codec) => codec.decoder());
  return {
    decode(packets) {
      const [left, right] = mpg123.decode(concatBytes(packets)).channelData;
      // mpg123 always gives two channels. They differ for a mono file only if a stereo one was joined to it.
      if (channels === 1) for (let i = 0; i < left.length; i++) left[i] = (left[i] + right[i]) / 2;
      return { piece: [left, right].slice(0, channels), isDamaged: false };
    },
    free: () => mpg123.free(),
  };
}
