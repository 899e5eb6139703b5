// Paints a spectrogram on the plot's logarithmic axis.

import { midiToHz } from '../analysis/pitch/note.js';
import { clamp } from '../core/samples.js';
import { MAIN, type View } from './layout.js';
import type { Spectrogram } from './spectrogram.js';
import { element } from './svg.js';

/** From the loudest point down to white. More would show the room's noise as much as the voice. */
const RANGE_DB = 48;
const SHADES = 64;
/** Red, green and blue, evenly spaced from silent to loudest. */
const STOPS = [
  [255, 255, 255],
  [234, 241, 247],
  [190, 212, 230],
  [119, 160, 198],
  [44, 86, 140],
];

function palette(): number[][] {
  return Array.from({ length: SHADES }, (_, shade) => {
    const position = (shade / (SHADES - 1)) * (STOPS.length - 1);
    const stop = Math.min(STOPS.length - 2, Math.floor(position));
    return STOPS[stop].map((from, color) => Math.round(from + (STOPS[stop + 1][color] - from) * (position - stop)));
  });
}

/** The peak between two fractional bins, so that no harmonic falls between two rows. */
function powerOfRow(power: Float32Array, lowBin: number, highBin: number): number {
  const middle = (lowBin + highBin) / 2;
  const below = Math.floor(middle);
  if (below + 1 >= power.length) return 0;
  let peak = power[below] + (power[below + 1] - power[below]) * (middle - below);
  for (let bin = Math.ceil(lowBin); bin < Math.min(highBin, power.length); bin++) peak = Math.max(peak, power[bin]);
  return peak;
}

export async function spectrogramImage(spectrogram: Spectrogram, view: View): Promise<string> {
  const { width, height } = MAIN;
  const { lowMidi, highMidi, durationSeconds } = view;
  const edgeBins = Array.from(
    { length: height + 1 },
    (_, y) => midiToHz(highMidi - ((highMidi - lowMidi) * y) / height) / spectrogram.binHz,
  );
  const powers = new Float32Array(width * height);
  for (let x = 0; x < width; x++) {
    const power = spectrogram.powerBetween((durationSeconds * x) / width, (durationSeconds * (x + 1)) / width);
    for (let y = 0; y < height; y++) powers[y * width + x] = powerOfRow(power, edgeBins[y + 1], edgeBins[y]);
  }
  const peak = powers.reduce((most, power) => Math.max(most, power), Number.MIN_VALUE);
  const shades = new Uint8Array(powers.length).map((_, index) =>
    Math.round((SHADES - 1) * clamp(1 + (10 * Math.log10(powers[index] / peak)) / RANGE_DB, 0, 1)),
  );
  // The command is CommonJS, and Node before 20.19 cannot `require` this package.
  const { encode } = await import('fast-png');
  const png = encode({ width, height, data: shades, channels: 1, palette: palette() }, { zlib: { level: 6 } });
  const url = `data:image/png;base64,${btoa(Array.from(png, (byte) => String.fromCharCode(byte)).join(''))}`;
  // Older editors know only the `xlink` form.
  return element('image', { ...MAIN, preserveAspectRatio: 'none', 'xlink:href': url });
}
