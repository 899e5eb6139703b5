// The main tests of the nodes once more, in one Firefox, and files through its decoders.
import { expect } from 'vitest';
import { assertSameSamples, peak } from '../../src/testing/measures.js';
import { testInFirefox } from './firefox.js';
import { useBrowser } from './page.js';
import { encoded } from './stream-kit.js';

useBrowser(testInFirefox);
await import('./player.test.js');
await import('./transport.test.js');
await import('./deck.test.js');
await import('./live.test.js');
await import('./stream.test.js');

for (const [name, flags] of [
  ['a.mp3', ''],
  ['a.ogg', '-c:a libvorbis'],
  ['a.opus', '-c:a libopus'],
  ['a.m4a', '-c:a aac'],
]) {
  testInFirefox(
    `a Blob of ${name} plays as if decoded whole`,
    async (page) => {
      const [streamed, whole] = await page.evaluate(
        async (bytes) => {
          const sounds = [];
          for (const source of [new Blob([bytes]), await kit.offline(1).decodeAudioData(bytes.buffer)]) {
            const { player, render } = await kit.offlinePlayer(undefined, 1, { source });
            player.start();
            sounds.push((await render()).sound);
          }
          return sounds;
        },
        encoded(name, flags, 1),
      );
      expect(peak(whole)).toBeGreaterThan(0.1);
      assertSameSamples([streamed], [whole]);
    },
    ['ffmpeg'],
  );
}
