// Seeks in an MP3 of variable bitrate that may not walk far, as a player's are.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { newBlock } from '../formats/audio.js';
import { memorySource } from '../formats/bytes.js';
import { decodeAudio } from '../formats/index.js';
import { openReader } from '../formats/readers.js';
import { ESTIMATED, SeekCache } from '../formats/seek/seek-cache.js';
import { sandbox } from '../testing/cli.js';
import { testWithProgram } from '../testing/programs.js';
import { excerptOf } from './excerpt.js';

const RATE = 32_000;
const SECONDS = 200;
const MATCH_FRAMES = 64;
/** Noise whose bitrate falls by half after 80 s. */
const INPUT = `anoisesrc=d=${SECONDS}:r=${RATE}:seed=1,lowpass=f=300:enable='gt(t,80)',volume=0.01:enable='gt(t,80)'`;

for (const hasTable of [true, false]) {
  const title = `${hasTable ? 'with' : 'without'} a Xing table, a far seek says that it is an estimate, and the audio around it joins`;
  testWithProgram('ffmpeg', title, async () => {
    const path = sandbox({}).path('a.mp3');
    const flags = ['-q:a', '4', '-compression_level', '9', '-write_xing', `${Number(hasTable)}`];
    execFileSync('ffmpeg', ['-v', 'error', '-f', 'lavfi', '-i', INPUT, ...flags, path]);
    const file = new Uint8Array(readFileSync(path));
    const [whole] = (await decodeAudio(file)).channelData;
    const cache = Object.assign(new SeekCache(), { maxWalkBytes: 100_000 });

    /** How far the audio that a seek gives lies from where it was asked for. */
    async function seek(seconds: number): Promise<{ offSeconds: number; isEstimate: boolean }> {
      const excerpt = await excerptOf(await openReader(memorySource(file)), seconds * RATE, Infinity, cache);
      const block = newBlock(1);
      while ((await excerpt.read(block)) === 0) expect.unreachable();
      excerpt.close?.();
      const start = block[0].subarray(0, MATCH_FRAMES);
      const isAt = (frame: number): boolean => start.every((sample, at) => Math.abs(sample - whole[frame + at]) < 1e-6);
      const frame = whole.findIndex((sample, at) => Math.abs(sample - start[0]) < 1e-6 && isAt(at));
      expect(frame).toBeGreaterThanOrEqual(0);
      return { offSeconds: (frame - seconds * RATE) / RATE, isEstimate: excerpt.warnings.includes(ESTIMATED) };
    }

    expect(await seek(3)).toEqual({ offSeconds: 0, isEstimate: false });
    if (hasTable) expect(await seek(SECONDS - 3)).toEqual({ offSeconds: 0, isEstimate: false });
    const far = await seek(100);
    expect(far.isEstimate).toBe(true);
    if (hasTable) expect(Math.abs(far.offSeconds)).toBeLessThan(0.015 * SECONDS);
    for (const seconds of [96, 92, 104]) expect(await seek(seconds)).toEqual(far);
  });
}
