// A Web Audio Module as a folder that any static server can serve.
import { copyFileSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { GlissaError } from '../../core/errors.js';
import { BUILT_IN_PLUGINS } from '../../plugin/built-in/index.js';
import { ownPath } from '../own-package.js';
import { GET_ROLLDOWN } from '../rolldown.js';
import { bundle, findBundler } from './bundle.js';
import type { ExportJob } from './job.js';
import type { Description } from './runner.js';

const LICENSE_NAME = 'LICENSE-glissa';
const DESCRIPTOR_NAME = 'descriptor.json';
const ENTRY_NAME = 'index.js';
export const WAM_ENDING = '.wam';
export const WAM_NAMES: readonly string[] = [ENTRY_NAME, DESCRIPTOR_NAME, LICENSE_NAME];

/** Whether `folder` is an earlier export of the plugin with this id. */
export function isWamOf(folder: string, id: string): boolean {
  const [license, descriptor] = [LICENSE_NAME, DESCRIPTOR_NAME].map((name) => join(folder, name));
  if (!existsSync(license) || !existsSync(descriptor)) return false;
  return readFileSync(descriptor, 'utf8').includes(`"identifier": ${JSON.stringify(id)}`);
}

/** The page imports this file and the worklet runs it too, so its address is a name that both know. */
function entryText({ nameOrPath, path }: ExportJob): string {
  const plugin =
    path === undefined
      ? `{ ${BUILT_IN_PLUGINS.get(nameOrPath)?.name} as plugin } from 'glissa/plugin'`
      : `plugin from ${JSON.stringify(path)}`;
  return `import { registerPlugin, toWebAudioModule } from 'glissa/web';
import ${plugin};
registerPlugin(import.meta.url, plugin);
export default toWebAudioModule({ plugin: import.meta.url, workletUrl: import.meta.url });
`;
}

export async function exportWam(job: ExportJob, to: string, { wam }: Description): Promise<void> {
  const entry = join(job.scratch, 'wam.mjs');
  const bundler = await findBundler(job.path ?? entry);
  if (!bundler) throw new GlissaError('UNSUPPORTED', `For a Web Audio Module, ${GET_ROLLDOWN}.`);
  writeFileSync(entry, entryText(job));
  // All that glissa/web loads on demand is for finding plugins, and this file holds its own.
  const [web, nothing] = [ownPath('dist/web.js'), join(job.scratch, 'nothing.mjs')];
  writeFileSync(nothing, 'export {};');
  const code = await bundle(bundler, entry, 'browser', {
    plugins: [{ name: 'wam', resolveDynamicImport: (_, importer) => (importer === web ? nothing : undefined) }],
    minify: true,
  });
  mkdirSync(to);
  writeFileSync(join(to, ENTRY_NAME), code);
  writeFileSync(join(to, DESCRIPTOR_NAME), `${JSON.stringify(wam, undefined, 2)}\n`);
  copyFileSync(ownPath('LICENSE'), join(to, LICENSE_NAME));
}
