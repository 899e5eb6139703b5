// Bundles each worklet by itself, into a module of src/web/generated/ that holds it as text. So a node can load it
// from a blob, under any bundler or none.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'rolldown';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const GENERATED = join(ROOT, 'src/web/generated');
const WORKLETS = {
  'player-worklet': 'src/web/player/processor.ts',
  'live-worklet': 'src/web/live/processors.ts',
  'plugin-worklet': 'src/web/plugin/runtime.ts',
};

/** @param {string} input */
export async function bundleWorklet(input) {
  const { output } = await build({ cwd: ROOT, input, write: false, output: { minify: true, comments: false } });
  return output[0].code;
}

export async function generateWorklets() {
  mkdirSync(GENERATED, { recursive: true });
  for (const [name, input] of Object.entries(WORKLETS)) {
    const text = `const text: string = ${JSON.stringify(await bundleWorklet(input))};`;
    writeFileSync(
      join(GENERATED, `${name}.ts`),
      `// Generated from ${input} by \`npm run build\`.\n${text}\nexport default text;\n`,
    );
  }
}
