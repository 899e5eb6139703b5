import { expect, test, vi } from 'vitest';
import { sine } from '../../testing/signals.js';
import { encodeAudio } from '../index.js';

const unresolved = vi.hoisted(() => () => {
  throw new TypeError('Failed to resolve module specifier');
});
vi.mock('wasm-media-encoders', unresolved);

test.each(['mp3', 'ogg'])('a page that cannot load the %s codec is told to use a bundler', async (format) => {
  const clip = { sampleRate: 48_000, channelData: [sine({ sampleRate: 48_000, seconds: 0.1, hz: 440 })] };
  await expect(encodeAudio(clip, { format })).rejects.toMatchObject({
    code: 'UNSUPPORTED',
    message: expect.stringContaining('bundler'),
  });
});
