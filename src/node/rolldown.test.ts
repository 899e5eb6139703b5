import { mkdirSync, writeFileSync } from 'node:fs';
import { describe, expect, test, vi } from 'vitest';
import { sandbox } from '../testing/cli.js';
import { findBundler } from './export/bundle.js';
import { exportWam } from './export/wam.js';
import { withoutTypes } from './plugins/typescript.js';

// Hides this repository's rolldown, which is the one beside glissa. The one beside the plugin is really sought.
vi.mock('node:module', async (original) => {
  const real = await original<typeof import('node:module')>();
  const createRequire = (place: string) => real.createRequire(place.startsWith('file:') ? '/nowhere.js' : place);
  return { ...real, createRequire };
});

const BROKEN = {
  'package.json': '{ "exports": { ".": "./index.mjs", "./utils": "./index.mjs" } }',
  'index.mjs': "throw new SyntaxError('This Node is too old.');",
};
const REFUSAL = { code: 'UNSUPPORTED', message: expect.stringMatching(/npm install rolldown.*Node 20\.19/) };

describe.each([
  ['is missing', {}],
  ['throws as it loads', BROKEN],
])('where rolldown %s', (_, files: Record<string, string>) => {
  function pluginPath(): string {
    const { path } = sandbox();
    for (const [name, text] of Object.entries(files)) {
      mkdirSync(path('node_modules/rolldown'), { recursive: true });
      writeFileSync(path(`node_modules/rolldown/${name}`), text);
    }
    return path('plugin.ts');
  }

  test('there is no bundler, and a Web Audio Module is refused with advice', async () => {
    const path = pluginPath();
    expect(await findBundler(path)).toBeUndefined();
    const [job, to, description] = [{ path, scratch: path }, path, {}] as Parameters<typeof exportWam>;
    await expect(exportWam(job, to, description)).rejects.toMatchObject(REFUSAL);
  });

  test('TypeScript that Node cannot strip is refused with advice', () => {
    expect(() => withoutTypes('enum Shape { Sine }', pluginPath())).toThrow(expect.objectContaining(REFUSAL));
  });
});
