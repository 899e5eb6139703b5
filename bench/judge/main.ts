// `npm run judge -- NAME [flags]` measures sound. Each judge reads its own flags and returns the exit status.
import { UsageError } from './shared/usage.js';

type Judge = (words: string[]) => Promise<number>;

const JUDGES: Record<string, () => Promise<Judge>> = {
  stretch: async () => (await import('./stretch/command.js')).judgeStretch,
  moments: async () => (await import('./moments/command.js')).judgeMoments,
  pitch: async () => (await import('./pitch/command.js')).judgePitch,
  songs: async () => (await import('./songs/command.js')).judgeSongs,
  resample: async () => (await import('./resample/command.js')).judgeResample,
};

const [name = '', ...words] = process.argv.slice(2);
try {
  if (!Object.hasOwn(JUDGES, name)) {
    throw new UsageError(`usage: npm run judge -- ${Object.keys(JUDGES).join('|')} [flags]`);
  }
  process.exitCode = await (await JUDGES[name]())(words);
} catch (error) {
  if (!(error instanceof UsageError)) throw error;
  console.error(error.message);
  process.exitCode = 2;
}
