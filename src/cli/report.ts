import { writeToPipe } from '../node/descriptor.js';
import { attempt } from '../node/errors.js';

const STDOUT = 1;

export function warn(message: string): void {
  console.error(`glissa: warning: ${message}`);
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
