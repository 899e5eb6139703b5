import type { Command } from 'commander';
import type { OptionRange } from '../../core/options.js';
import { numberFlag } from '../flags.js';
import { addNotes } from '../help.js';
import { print } from '../report.js';

const PORT: OptionRange = { name: 'port', min: 0, max: 65_535, hint: '0 is any free one', whole: true };
/** A browser keeps markers and notes for each address, so this must never change. Systems hand out only higher ones. */
const USUAL_PORT = 4410;
/** In order, so that a second studio finds its own markers again too. The last is any free one. */
const PORTS = [...Array.from({ length: 10 }, (_, index) => USUAL_PORT + index), 0];

const NOTES = ['Without a file it opens a built-in piece. The browser remembers your work for each address.'];

export function define(command: Command): void {
  addNotes(command, NOTES);
  command
    .description('Serve the studio, a page to practise with, to a browser on this machine.')
    .argument('[file]', 'an audio file to open in it')
    .option(
      '--port <number>',
      `the port to listen on, up to ${PORT.max} (default: ${USUAL_PORT})`,
      numberFlag('--port', PORT),
    )
    .action(async (path: string | undefined, { port }: { port?: number }) => {
      const { serveStudio } = await import('../studio-server.js');
      const address = await serveStudio(path, port === undefined ? PORTS : [port]);
      const isMoved = port === undefined && Number(address.port) !== USUAL_PORT;
      const note = `\nPort ${USUAL_PORT} is in use. The browser remembers markers and notes separately for this address.`;
      await print(`The studio is at ${address} until you press Ctrl+C.${isMoved ? note : ''}`);
    });
}
