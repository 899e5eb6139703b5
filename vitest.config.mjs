import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['{src,bench,test}/**/*.test.ts'],
    // No test measures time. The limit only ends a hang, so it suits a slow, busy machine.
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
