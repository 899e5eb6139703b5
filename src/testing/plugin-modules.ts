import { fileURLToPath } from 'node:url';

export function examplePlugin(name: string): string {
  return fileURLToPath(new URL(`../../examples/plugins/${name}`, import.meta.url));
}

/** The text of a user's module: a mono effect, unless `info` says otherwise, whose class holds `body`. */
export function pluginModule(body: string, info: object = {}): string {
  return `import { Plugin } from 'glissa/plugin';
export default class extends Plugin {
  getInfo() { return ${JSON.stringify({ name: 'Probe', inputs: 1, outputs: 1, ...info })}; }
  ${body}
}`;
}
