// Each kind of file, streamed from a server, against the browser's decoding of the whole.
import { expect } from 'vitest';
import { serve } from '../../src/testing/opened.js';
import { encoded, testWithFiles, transcoded } from './stream-kit.js';

const SECONDS = 75;
/** So far in that what is fetched for the rendering starts with a seek. */
const OFFSET = 70;
const QUICK_AAC = '-c:a aac -aac_coder fast -aac_pns 0 -b:a 48k';
const QUICK_OPUS = '-c:a libopus -compression_level 0';

/** The last figure is how far the stated length may be off, in seconds. */
const FILES = [
  ['WAV', 'a.wav', '-c:a pcm_f32le', 48_000, 0],
  ['FLAC', 'a.flac', '-ac 2', 44_100, 0],
  ['MP3 at a constant bitrate', 'a.mp3', '-ac 2 -b:a 192k -compression_level 9', 44_100, 0],
  ['MP3 at a variable bitrate', 'a.mp3', '-q:a 2 -compression_level 9', 44_100, 0],
  ['MP3 without a Xing header', 'a.mp3', '-q:a 6 -compression_level 9 -write_xing 0', 22_050, 0],
  ['Vorbis in Ogg', 'a.ogg', '-c:a libvorbis', 44_100, 0],
  ['Opus in Ogg', 'a.opus', `${QUICK_OPUS} -ac 2`, 48_000, 0],
  ['Opus in WebM', 'a.webm', QUICK_OPUS, 48_000, 0.002],
  ['Opus in WebM without a length', 'a.webm', `${QUICK_OPUS} -live 1`, 48_000, 0],
  ['Vorbis in WebM', 'a.webm', '-c:a libvorbis', 44_100, 0.025],
  ['AAC in M4A', 'a.m4a', `${QUICK_AAC} -ac 2`, 44_100, 0],
  ['AAC in fragments', 'a.m4a', `${QUICK_AAC} -movflags empty_moov -frag_duration 2000000`, 48_000, 0],
] as const;

async function compare({ url, wholeUrl, sampleRate, seconds, offset }) {
  const bytes = await (await fetch(wholeUrl)).arrayBuffer();
  const whole = await new OfflineAudioContext(1, 1, sampleRate).decodeAudioData(bytes);
  const [streamed, buffered, sought, soughtInBuffer] = [
    await kit.renderSource({ source: url, sampleRate, seconds }),
    await kit.renderSource({ source: whole, sampleRate, seconds }),
    await kit.renderSource({ source: new URL(url), sampleRate, seconds: 2, offset }),
    await kit.renderSource({ source: whole, sampleRate, seconds: 2, offset }),
  ];
  return {
    events: [...streamed.events, ...sought.events],
    lengths: [streamed.durationSeconds, streamed.lastDurationSeconds, whole.duration],
    peak: kit.largestDifference(sought.sound, new Float32Array(sought.sound.length)),
    difference: kit.largestDifference(streamed.sound, buffered.sound),
    soughtDifference: kit.largestDifference(sought.sound, soughtInBuffer.sound),
  };
}

for (const [title, name, flags, sampleRate, slackSeconds] of FILES) {
  testWithFiles(`${title} plays as if decoded whole, also after a seek`, async (page) => {
    const file = encoded(name, flags, SECONDS, sampleRate);
    const { url } = await serve(file);
    // Chromium trims these two by the container's rounded times, so FFmpeg is the measure.
    const isOfFfmpeg = /Opus in WebM|fragments/.test(title);
    const decoder = title.startsWith('Opus') ? '-c:a libopus -request_sample_fmt flt' : '';
    const wholeUrl = isOfFfmpeg ? (await serve(transcoded(file, decoder, '-c:a pcm_f32le', 'a.wav'))).url : url;
    const result = await page.evaluate(compare, { url, wholeUrl, sampleRate, seconds: SECONDS, offset: OFFSET });
    const [stated, last, whole] = result.lengths;
    expect(result.events).toEqual([]);
    expect(result.peak).toBeGreaterThan(0.1);
    expect(Math.abs(stated - last)).toBeLessThanOrEqual(slackSeconds);
    expect(last).toBeCloseTo(whole, 6);
    expect(result.difference).toBeLessThanOrEqual(isOfFfmpeg ? 1e-4 : 0);
    // One frame off would be a hundred times this.
    expect(result.soughtDifference).toBeLessThan(1e-4);
  });
}
