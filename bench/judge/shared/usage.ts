// What the judges' command lines share.

/** A mistake on the command line. It is printed without a stack, and the exit status is 2. */
export class UsageError extends Error {}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : `${error}`;
}

/** Runs `read`, and turns whatever it throws into a UsageError that ends with `usage`. `--help` prints that alone. */
export async function withUsage<Options>(usage: string, read: () => Options | Promise<Options>): Promise<Options> {
  if (process.argv.includes('--help')) {
    console.log(usage);
    process.exit(0);
  }
  try {
    return await read();
  } catch (error) {
    throw new UsageError(`${messageOf(error)}\n${usage}`);
  }
}

/** The names in a list with commas, or all that are `known` for "all". */
export function pickNames<Name extends string>(flag: string, list: string, known: readonly Name[]): Name[] {
  if (list === 'all') return [...known];
  return [...new Set(list.split(','))].map((word) => {
    const name = known.find((each) => each === word);
    if (name === undefined) throw new UsageError(`${flag} takes ${known.join(', ')} or all, not "${word}".`);
    return name;
  });
}

export function parseSeed(text: string): number {
  if (!/^\d{1,15}$/.test(text)) throw new UsageError(`--seed must be a whole number, not "${text}".`);
  return Number(text);
}
