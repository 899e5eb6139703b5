// What the help of all commands is made with. `npm run surface` turns it into docs/reference/commands.md.
import type { Command } from 'commander';
import type { OptionRange } from '../core/options.js';

/** Commander's own, where it cannot ask a terminal. */
const COLUMNS = 80;

/** Such as `0.02 to 50`. */
export function span({ min, max }: OptionRange): string {
  return `${min} to ${max}`;
}

/** Ends a command's help with the rules that no one flag can hold, a paragraph each, and then with its examples. */
export function addNotes(command: Command, paragraphs: readonly string[], examples: readonly string[] = []): Command {
  return command.addHelpText('after', () => {
    const notes = paragraphs.map((text) => command.createHelp().boxWrap(text, COLUMNS));
    if (examples.length > 0) notes.push(['Examples:', ...examples].join('\n  '));
    return `\n${notes.join('\n\n')}`;
  });
}
