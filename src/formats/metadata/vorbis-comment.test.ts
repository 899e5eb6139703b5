import { expect, test } from 'vitest';
import { damaged } from '../../testing/codecs.js';
import { forAll } from '../../testing/properties.js';
import { tagText } from './tags.js';
import { pictureBytes, readVorbisComment, vorbisCommentBytes } from './vorbis-comment.js';

const utf8 = (text: string) => new TextEncoder().encode(text);
const COVER = { mimeType: 'image/jpeg', bytes: Uint8Array.from({ length: 20_000 }, (_, at) => at) };

/** For fields shorter than 256 bytes. */
function comment(...fields: string[]): Uint8Array {
  const runs = fields.map(utf8).flatMap((field) => [field.length, 0, 0, 0, ...field]);
  return Uint8Array.of(0, 0, 0, 0, fields.length, 0, 0, 0, ...runs);
}

function textsOf(body: Uint8Array) {
  return Object.fromEntries([...readVorbisComment(body).tags].map(([name, value]) => [name, tagText(value)]));
}

test('keys in any case get their common names, and repeated ones are joined', () => {
  const body = comment('Title=a=b', 'ARTIST=Björk', 'artist=坂本', 'DESCRIPTION=live', 'Mood=calm', 'no sign', 'DATE=');
  expect(textsOf(body)).toEqual({ title: 'a=b', artist: 'Björk; 坂本', comment: 'live', MOOD: 'calm' });
});

test('Latin-1 is written as UTF-8, and loudness tags are dropped', () => {
  const tags = new Map([
    ['album', Uint8Array.of(0xe9)],
    ['REPLAYGAIN_TRACK_GAIN', utf8('-3 dB')],
  ]);
  expect(readVorbisComment(vorbisCommentBytes({ tags }, false)).tags).toEqual(new Map([['album', utf8('é')]]));
});

test('the cover goes in only when asked for', () => {
  const metadata = { tags: new Map(), cover: COVER };
  expect(readVorbisComment(vorbisCommentBytes(metadata, true))).toEqual(metadata);
  expect(readVorbisComment(vorbisCommentBytes(metadata, false)).cover).toBeUndefined();
});

test('the front cover wins over other pictures', () => {
  const fields = [4, 3, 0].map((kind) => {
    const block = pictureBytes({ mimeType: 'image/png', bytes: Uint8Array.of(kind) }).fill(kind, 3, 4);
    return `METADATA_BLOCK_PICTURE=${Buffer.from(block).toString('base64')}`;
  });
  expect(readVorbisComment(comment(...fields)).cover?.bytes).toEqual(Uint8Array.of(3));
});

test('a list that is cut short keeps its whole fields, and no damage throws', () => {
  expect(textsOf(comment('TITLE=a', 'ALBUM=bc').subarray(0, -1))).toEqual({ title: 'a' });
  const cover = { ...COVER, bytes: COVER.bytes.subarray(0, 30) };
  const body = vorbisCommentBytes({ tags: new Map([['title', utf8('a')]]), cover }, true);
  forAll(damaged(body), 300, (broken) => {
    expect(readVorbisComment(broken).tags.size).toBeLessThanOrEqual(2);
  });
});
