// `npm run demo [FILE]`: stretches FILE, or a piece of its own, in a few ways into demo-output/.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join, parse, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { synthesisePiece } from './demo-piece.mjs';

const GLISSA = fileURLToPath(new URL('../dist/cli.cjs', import.meta.url));
const FOLDER = resolve('demo-output');
const VERSIONS = {
  slower: '--tempo 0.8',
  faster: '--tempo 1.25',
  higher: '--semitones 3',
  'slower-lower': '--tempo 0.8 --semitones -2',
};

/**
 * The simplest WAV file: a 44-byte header, then 16-bit frames.
 * @param {import('../src/index.js').AudioClip} clip
 */
function wavBytes({ sampleRate, channelData }) {
  const frameBytes = 2 * channelData.length;
  const bytes = Buffer.alloc(44 + frameBytes * channelData[0].length);
  bytes.write('RIFF....WAVEfmt \x10\0\0\0\x01\0............\x10\0data', 'latin1');
  bytes.writeUInt32LE(bytes.length - 8, 4);
  bytes.writeUInt16LE(channelData.length, 22);
  bytes.writeUInt32LE(sampleRate, 24);
  bytes.writeUInt32LE(sampleRate * frameBytes, 28);
  bytes.writeUInt16LE(frameBytes, 32);
  bytes.writeUInt32LE(bytes.length - 44, 40);
  channelData.forEach((samples, channel) => {
    samples.forEach((sample, frame) => {
      bytes.writeInt16LE(Math.round(32_767 * sample), 44 + frame * frameBytes + 2 * channel);
    });
  });
  return bytes;
}

if (!existsSync(GLISSA)) {
  console.error('glissa is not built yet. Run "npm ci" first.');
  process.exit(1);
}
mkdirSync(FOLDER, { recursive: true });
const [named] = process.argv.slice(2);
// npm runs scripts in the package's folder, and keeps the one where the command was typed in INIT_CWD.
const input = named ? resolve(process.env.INIT_CWD ?? '', named) : join(FOLDER, 'piece.wav');
if (!named) writeFileSync(input, wavBytes(synthesisePiece()));
console.log(`Input: ${input}`);

for (const [version, flags] of Object.entries(VERSIONS)) {
  const name = `${parse(input).name}-${version}.wav`;
  const words = [GLISSA, 'stretch', input, join(FOLDER, name), ...flags.split(' ')];
  const { status } = spawnSync(process.execPath, words, { stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
  console.log(`  ${name.padEnd(28)} glissa stretch ${flags}`);
}
console.log(`The results are in ${FOLDER}`);
