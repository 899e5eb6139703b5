import { expect, test } from 'vitest';
import { joined, scaled, sine } from '../testing/signals.js';
import { Spectrogram } from './spectrogram.js';

// The longer one has its columns merged five times.
test.each([1, 200])('two tones in %d s show at their times and frequencies, even in opposite phase', (seconds) => {
  const sampleRate = 4000;
  const samples = joined([300, 700].map((hz) => sine({ hz, seconds: seconds / 2, sampleRate })));
  const spectrogram = new Spectrogram(sampleRate, 2, 50, 1000);
  spectrogram.write([samples, scaled(samples, -1)], samples.length);
  spectrogram.end();

  for (const [share, hz] of [
    [0, 300],
    [0.49, 300],
    [0.51, 700],
    [0.999, 700],
  ]) {
    const power = spectrogram.powerBetween(share * seconds, (share + 0.001) * seconds);
    expect(Math.abs(power.indexOf(Math.max(...power)) - hz / spectrogram.binHz)).toBeLessThan(1);
  }
});
