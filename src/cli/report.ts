import { writeToPipe } from '../node/descriptor.js';
import { attempt } from '../node/errors.js';

const STDOUT = 1;

/** Where warnings go instead of stderr, while a batch's worker is on a file. */
let collected: string[] | undefined;
const warned: string[] = [];

/** A password in an address is never shown, wherever a mistake has put that address. */
export function withoutPasswords(text: string): string {
  return text.replace(/(rediss?:\/+)[^\n]*@/gi, '$1***@');
}

/** Writes a line to stderr. A file's name or text must not steer the terminal. */
export function say(message: string): void {
  console.error(`glissa: ${withoutPasswords(message).replace(/[^\P{Cc}\n\t]/gu, ' ')}`);
}

export function warn(message: string): void {
  if (collected) collected.push(message);
  else say(`warning: ${message}`);
}

/** For what each pass over an input would say again. In a batch, every file gets it. */
export function warnOnce(message: string): void {
  if ((collected ?? warned).includes(message)) return;
  if (!collected) warned.push(message);
  warn(message);
}

/** Puts the warnings of `run` into `warnings`. Only one may run at a time. */
export async function withWarnings<Result>(warnings: string[], run: () => Promise<Result>): Promise<Result> {
  collected = warnings;
  try {
    return await run();
  } finally {
    collected = undefined;
  }
}

/** News of one file, which a batch keeps to itself. */
export function note(message: string): void {
  if (!collected) say(message);
}

/** Unlike `console.log`, it reports a failure to write. */
export function print(text: string): Promise<void> {
  return attempt('write standard output', () => writeToPipe(STDOUT, new TextEncoder().encode(`${text}\n`)));
}

/** As `--duration` takes it: M:SS, with `decimals` places. */
export function clockText(seconds: number, decimals: number): string {
  const rounded = Number(seconds.toFixed(decimals));
  return `${Math.floor(rounded / 60)}:${(rounded % 60).toFixed(decimals).replace(/^\d(?!\d)/, '0$&')}`;
}
