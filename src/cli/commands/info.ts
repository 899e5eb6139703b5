import type { Command } from 'commander';
import type { AudioInfo } from '../../formats/audio.js';
import { countFrames } from '../../formats/process-stream.js';
import { tagText } from '../../formats/tags.js';
import { Input } from '../../node/input.js';
import { clockText, print, warn } from '../report.js';

interface Description extends Omit<AudioInfo, 'tags' | 'sampleFormat'> {
  readonly frames: number;
  readonly durationSeconds: number;
  readonly tags: Readonly<Record<string, string>>;
}

async function describe(input: Input): Promise<Description> {
  const reader = await input.reader();
  // A pipe's header may claim anything, so its frames are counted.
  const frames = (input.isPipe ? undefined : reader.info.frames) ?? (await countFrames(reader));
  for (const warning of reader.warnings) warn(`${input.name}: ${warning}`);
  const { format, codec, bitDepth, sampleRate, channels, channelMask, tags } = reader.info;
  return {
    format,
    codec,
    bitDepth,
    sampleRate,
    channels,
    channelMask,
    frames,
    durationSeconds: frames / sampleRate,
    tags: Object.fromEntries([...tags].map(([name, value]) => [name, tagText(value)])),
  };
}

function table(audio: Description): string {
  const mask = audio.channelMask === undefined ? '' : ` (mask 0x${audio.channelMask.toString(16)})`;
  const rows = [
    ['format', `${audio.format}, ${audio.codec}, ${audio.bitDepth} bits`],
    ['sample rate', `${audio.sampleRate} Hz`],
    ['channels', `${audio.channels}${mask}`],
    ['duration', `${clockText(audio.durationSeconds, 3)} (${audio.frames} frames)`],
    ...Object.entries(audio.tags),
  ];
  // A file's text must not steer the terminal.
  return rows.map(([name, value]) => `${name.padEnd(12)} ${value.replace(/\p{Cc}+/gu, ' ')}`).join('\n');
}

export function define(command: Command): void {
  command
    .description("Show a file's format, length and tags.")
    .argument('<in>', 'a WAV file, or - for standard input')
    .option('--json', 'print JSON')
    .action(async (path: string, flags: { json?: true }) => {
      const input = await Input.open(path);
      const audio = await describe(input).finally(() => input.close());
      await print(flags.json ? JSON.stringify(audio, undefined, 2) : table(audio));
    });
}
