import assert from 'node:assert/strict';
import { test } from 'vitest';
import { concatBytes } from '../formats/bytes.js';
import { decodeAudio, encodeAudio } from '../formats/index.js';
import { sandbox } from '../testing/cli.js';
import { sine } from '../testing/signals.js';

test('joined MP3s, whose header counts only the first, come whole through a pipe', async () => {
  const sampleRate = 16_000;
  const channelData = [sine({ sampleRate, seconds: 0.5, hz: 440 })];
  const part = await encodeAudio({ sampleRate, channelData }, { format: 'mp3' });
  const { glissa } = sandbox({ 'in.mp3': concatBytes([part, part]) });
  for (const format of ['wav', 'aiff']) {
    const piped = await decodeAudio(glissa(`stretch in.mp3 - --format ${format}`).stdout);
    assert.deepEqual([piped.channelData[0].length, piped.warnings], [sampleRate, []]);
  }
});
