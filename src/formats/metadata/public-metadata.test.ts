import { expect, test } from 'vitest';
import { decode } from '../../testing/codecs.js';
import { decodeAudio, encodeAudio } from '../index.js';
import { tagValues } from './tags.js';

const clip = { sampleRate: 44_100, channelData: [new Float32Array(2000)] };

test.each(['flac', 'mp3', 'opus'] as const)('two artists that were read are written as two, in %s', async (format) => {
  const tags = { artist: 'Ann\0Bo', genre: 'Jazz\0Fado', title: 'One; two' };
  const read = await decodeAudio(await encodeAudio(clip, { format: 'flac', tags }));
  expect(JSON.parse(JSON.stringify(read.tags))).toEqual({ artist: 'Ann; Bo', genre: 'Jazz; Fado', title: 'One; two' });
  const valuesIn = async (file: Promise<Uint8Array>) => {
    const { info } = await decode(await file);
    return ['artist', 'genre', 'title'].map((name) => tagValues(info.tags.get(name) ?? new Uint8Array(0)));
  };
  expect(await valuesIn(encodeAudio(read, { format }))).toEqual([['Ann', 'Bo'], ['Jazz', 'Fado'], ['One; two']]);
  const edited = encodeAudio(clip, { format, tags: { ...read.tags, genre: 'Folk' } });
  expect(await valuesIn(edited)).toEqual([['Ann', 'Bo'], ['Folk'], ['One; two']]);
});
