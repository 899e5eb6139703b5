import fc from 'fast-check';
import { expect, test } from 'vitest';
import { damaged, pipeOf } from '../../../testing/codecs.js';
import { forAll } from '../../../testing/properties.js';
import { uint } from '../../../testing/wav.js';
import { ByteReader } from '../../bytes.js';
import { tagText } from '../tags.js';
import { readId3v1, readId3v2, readLeadingId3 } from './reader.js';
import { id3Bytes } from './writer.js';

/** Text stands for its Latin-1 bytes. */
const join = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part, 'latin1')));
const syncsafe = (size) => [21, 14, 7, 0].map((shift) => (size >> shift) & 127);
const tag = (version, flags, ...parts) => join('ID3', [version, 0, flags], syncsafe(join(...parts).length), ...parts);
const frame2 = (id, body) => join(id, uint(body.length, 3, true), body);
const frame3 = (id, body, flags = 0) => join(id, uint(body.length, 4, true), [0, flags], body);
const frame4 = (id, body, flags = 0) => join(id, syncsafe(body.length), [0, flags], body);
const textsOf = ({ tags }) => Object.fromEntries([...tags].map(([name, value]) => [name, tagText(value)]));
const LONG = 'x'.repeat(299);

const TAGS = {
  'version 2.2': tag(2, 0, frame2('TT2', '\0ÿé')),
  'UTF-8 that claims to be Latin-1': tag(3, 0, frame3('TIT2', join('\0', Buffer.from('ÿé')))),
  'UTF-16 in little-endian order': tag(3, 0, frame3('TIT2', '\x01\xff\xfeÿ\0é\0\0\0')),
  'UTF-16 in big-endian order': tag(3, 0, frame3('TIT2', '\x01\xfe\xff\0ÿ\0é')),
  'UTF-16 without a mark': tag(4, 0, frame4('TIT2', '\x02\0ÿ\0é')),
  'an unsynchronised tag': tag(3, 0x80, frame3('TIT2', '\0ÿé').subarray(0, -1), '\0é'),
  'an unsynchronised frame with its size': tag(4, 0, frame4('TIT2', '\0\0\0\x03\0ÿ\0é', 3)),
  'the extended header of 2.3': tag(3, 0x40, '\0\0\0\x06\0\0\0\0\0\0', frame3('TIT2', '\0ÿé')),
  'the extended header of 2.4': tag(4, 0x40, '\0\0\0\x06\x01\0', frame4('TIT2', '\0ÿé')),
  'a long frame in 2.4': tag(4, 0, frame4('PRIV', `\0${LONG}`), frame4('TIT2', '\0ÿé')),
  "iTunes' plain sizes in 2.4": tag(4, 0, frame3('PRIV', `\0${LONG}`), frame3('TIT2', '\0ÿé')),
  'a compressed frame': tag(3, 0, frame3('TPE1', '\0zip', 0x80), frame3('TIT2', '\0ÿé')),
};

test.each(Object.keys(TAGS))('a title is found with %s', (name) => {
  expect(textsOf(readId3v2(TAGS[name]))).toEqual({ title: 'ÿé' });
});

test.each([
  ['17', 'Rock'],
  ['(191)', 'Psybient'],
  ['(4)Eurodisco', 'Eurodisco'],
  ['8\0Fado', 'Jazz; Fado'],
  ['1980', '1980'],
])('the genre %j is %s', (stored, genre) => {
  expect(textsOf(readId3v2(tag(4, 0, frame4('TCON', `\0${stored}`))))).toEqual({ genre });
});

test("the front cover wins, and programs' notes and the length are left out", () => {
  const picture = (type, image) => frame3('APIC', `\0image/jpg\0${type}name\0${image}`);
  const notes = [frame3('COMM', '\0engiTunSMPB\0 0840'), frame3('TLEN', '\x001000'), frame3('COMM', '\0eng\0Live')];
  const metadata = readId3v2(tag(3, 0, picture('\x04', 'B'), picture('\x03', 'F'), picture('\0', 'O'), ...notes));
  expect(metadata.cover).toEqual({ mimeType: 'image/jpeg', bytes: Uint8Array.of(70) });
  expect(textsOf(metadata)).toEqual({ comment: 'Live' });
  expect(readId3v2(tag(2, 0, frame2('PIC', '\0PNG\0\0P'))).cover.mimeType).toBe('image/png');
});

test('two tags in front of the audio are merged, and one that is too large is skipped with a warning', async () => {
  const huge = tag(3, 0, Buffer.alloc(2 ** 24));
  const bytes = new ByteReader(
    pipeOf(join(TAGS['version 2.2'], '\0\0', huge, tag(3, 0, frame3('TPE1', '\0Zoe')), 'fLaC'), 65_536),
  );
  const warnings = [];
  expect(textsOf(await readLeadingId3(bytes, warnings))).toEqual({ title: 'ÿé', artist: 'Zoe' });
  expect(tagText(await bytes.peek(4))).toBe('fLaC');
  expect(warnings).toEqual([expect.stringContaining('16 MB')]);
});

test('ID3v1.1 is read, and other bytes give no tags', () => {
  const tail = join('TAG', 'Café'.padEnd(30), 'Zoe'.padEnd(60, '\0'), '1999', 'Live'.padEnd(29, '\0'), [7, 17]);
  const texts = { title: 'Café', artist: 'Zoe', date: '1999', comment: 'Live', track: '7', genre: 'Rock' };
  expect(textsOf(readId3v1(tail))).toEqual(texts);
  expect(textsOf(readId3v1(Buffer.alloc(128, 'x')))).toEqual({});
});

test('what is written is read back, and nothing to say takes no bytes', () => {
  const text = fc.string({ unit: fc.constantFrom(...'a Zÿé東🎵\n'), minLength: 1, maxLength: 200 });
  const date = fc.constantFrom('1999', '2020-05-17');
  const cases = fc.tuple(
    fc.record({ title: text, comment: text, ALBUMARTIST: text, date }),
    fc.uint8Array({ minLength: 1 }),
  );
  forAll(cases, 50, ([texts, bytes]) => {
    const tags = new Map(Object.entries(texts).map(([name, value]) => [name, new TextEncoder().encode(value)]));
    const metadata = { tags, cover: { mimeType: 'image/png', bytes } };
    expect(readId3v2(id3Bytes(metadata))).toEqual(metadata);
  });
  expect(id3Bytes({ tags: new Map([['TLEN', Buffer.from('1000')]]) })).toHaveLength(0);
});

test('a damaged tag never throws, and gives no empty text', () => {
  const pictured = tag(3, 0, frame3('APIC', '\x01image/png\0\x03\xff\xfe\0\0P'), frame3('COMM', '\0eng\0Live'));
  forAll(fc.oneof(...[pictured, ...Object.values(TAGS)].map(damaged)), 1000, (bytes) => {
    expect(Object.values(textsOf(readId3v2(bytes)))).not.toContain('');
  });
});
