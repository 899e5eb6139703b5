import { expect, test } from 'vitest';
import { decodeAudio, encodeAudio } from '../index.js';

const clip = { sampleRate: 8000, channelData: [new Float32Array(10)] };
const PNG = Uint8Array.of(0x89, 0x50, 0x4e, 0x47, 13, 10, 26, 10);

test.each([
  ['flac', '  ', PNG, 'image/png'],
  ['flac', '\0\0', Uint8Array.of(1), 'application/octet-stream'],
  ['wav', '  ', PNG, 'image/png'],
  ['wav', 'image/jpeg', PNG, 'image/png'],
])(
  'a cover in %s of the type %j is known by its content, and can be written again',
  async (format, type, bytes, mimeType) => {
    const mark = '~'.repeat(type.length);
    const file = Buffer.from(await encodeAudio(clip, { format, cover: { mimeType: mark, bytes } }));
    file.write(type, file.indexOf(mark));
    const audio = await decodeAudio(file);
    expect(audio.cover).toEqual({ mimeType, bytes });
    expect((await decodeAudio(await encodeAudio(audio, { format }))).cover).toEqual(audio.cover);
  },
);
