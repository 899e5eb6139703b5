import type { Command } from 'commander';
import { describePath, descriptionJson, type FileDescription, OPTIONS } from '../../node/jobs/info.js';
import { addBpmRangeFlags, addLoopFlag } from '../bpm-flags.js';
import { addInputFlags, optionsOf } from '../flags.js';
import { addNotes } from '../help.js';
import { clockText, print, warn } from '../report.js';

const NOTES = [
  'The length is what the input really holds, so a pipe and compressed audio are read to the end. --min-bpm, ' +
    '--max-bpm and --loop need --bpm.',
];
const EXAMPLES = ['glissa info song.wav --json --bpm --key'];

function table(audio: FileDescription): string {
  const mask = audio.channelMask === undefined ? '' : ` (mask 0x${audio.channelMask.toString(16)})`;
  const depth = typeof audio.bitDepth === 'number' ? `${audio.bitDepth} bits` : audio.bitDepth;
  const coding = audio.codec === audio.format ? audio.format : `${audio.format}, ${audio.codec}`;
  const rows = [
    ['format', `${coding}${depth ? `, ${depth}` : ''}`],
    ['sample rate', `${audio.sampleRate} Hz`],
    ['channels', `${audio.channels}${mask}`],
    ['duration', `${clockText(audio.durationSeconds, 3)} (${audio.frames} frames)`],
    ...(audio.bpm === undefined
      ? []
      : [['tempo', audio.bpm === null ? 'no steady beat' : `${audio.bpm.toFixed(1)} BPM`]]),
    ...(audio.key === undefined
      ? []
      : [['key', audio.key === null ? 'none' : `${audio.key}, A4 = ${audio.referenceHz} Hz`]]),
    ...Object.entries(audio.tags),
    ...(audio.chapters ?? []).map(({ startSeconds, title }, index) => [
      `chapter ${index + 1}`,
      `${clockText(startSeconds, 3)} ${title}`,
    ]),
  ];
  // A file's text must not steer the terminal.
  return rows.map(([name, value]) => `${name.padEnd(12)} ${value.replace(/\p{Cc}+/gu, ' ')}`).join('\n');
}

/** A batch always writes JSON. */
export function addFlags(command: Command): Command {
  addInputFlags(command)
    .option('--json', 'print JSON, for a program to read')
    .option('--bpm', 'detect the tempo, in beats a minute')
    .option('--key', 'detect the key, and the frequency of A4');
  return addLoopFlag(addBpmRangeFlags(command));
}

export function define(command: Command): void {
  addNotes(command, NOTES, EXAMPLES);
  addFlags(command)
    .description("Show a file's format, length, tags and chapters, and on request its tempo and key.")
    .argument('<in>', 'an audio file, or - for standard input')
    .action(async (path: string, { json }: { json?: true }) => {
      const audio = await describePath(path, optionsOf(command, OPTIONS), {
        warn,
      });
      await print(json ? descriptionJson(audio) : table(audio));
    });
}
