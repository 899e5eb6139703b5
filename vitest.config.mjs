import { defineConfig } from 'vitest/config';

/** These weigh memory, load native code, change the environment or own a browser, so each gets a new process. */
const ISOLATED = [
  'src/**/{contract,plugin-chain,workspace}.test.ts',
  'src/node/{export,ffmpeg,hosting}/**/*.test.ts',
  'bench/endure.test.ts',
  'test/{field,field-page}.test.ts',
  'test/browser/**/*.test.ts',
];

// Tests make and drop many large arrays. These let glibc keep that memory, and not fetch it anew each time.
process.env.MALLOC_MMAP_THRESHOLD_ ??= `${2 ** 25}`;
process.env.MALLOC_TRIM_THRESHOLD_ ??= `${2 ** 30}`;

// As in src/cli/optimiser.ts: most code of a test is done before optimising it would pay.
const execArgv = process.versions.node.startsWith('20.') ? ['--interrupt-budget=500000'] : [];

export default defineConfig({
  test: {
    // The default leaves a core idle, which is half of a small machine.
    maxWorkers: '100%',
    // No test measures time. The limit only ends a hang, so it suits a slow, busy machine.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    projects: [
      // These run first, since the longest files are among them.
      { extends: true, test: { name: 'isolated', include: ISOLATED } },
      // The rest share processes, and so load and compile the product once.
      {
        extends: true,
        test: {
          name: 'shared',
          include: ['{src,bench,test}/**/*.test.ts'],
          exclude: ISOLATED,
          isolate: false,
          execArgv,
        },
      },
    ],
  },
});
