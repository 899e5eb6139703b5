import type { Command } from 'commander';
import type { OptionRange } from '../../core/options.js';
import { numberFlag } from '../flags.js';
import { addNotes } from '../help.js';
import { print } from '../report.js';

const PORT: OptionRange = { name: 'port', min: 0, max: 65_535, hint: '0 is any free one', whole: true };

const NOTES = [
  'Without a file it opens a built-in piece. The browser remembers your work for each address, so give the same ' +
    '--port each time.',
];

export function define(command: Command): void {
  addNotes(command, NOTES);
  command
    .description('Serve the studio, a page to practise with, to a browser on this machine.')
    .argument('[file]', 'an audio file to open in it')
    .option(
      '--port <number>',
      `the port to listen on, up to ${PORT.max} (default: a free one)`,
      numberFlag('--port', PORT),
    )
    .action(async (path: string | undefined, { port = 0 }: { port?: number }) => {
      const { serveStudio } = await import('../studio-server.js');
      await print(`The studio is at ${await serveStudio(path, port)} until you press Ctrl+C.`);
    });
}
