// The parameters and presets of the built-in plugins, which stored states, scripts and a DAW's automation refer to.
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';

/** @param {string} root */
export async function describeBuiltIns(root) {
  /** @type {typeof import('../../src/plugin/index.js')} */
  const { Host, PitchShiftPlugin, TunePlugin } = await import(pathToFileURL(join(root, 'dist/plugin.js')).href);
  const lines = [PitchShiftPlugin, TunePlugin].flatMap((plugin) => {
    const { id, parameters = [], presets = [] } = new Host().load(plugin).getInfo();
    return [
      ...parameters.map((parameter) => `${id} parameter ${JSON.stringify(parameter)}`),
      ...presets.map((preset) => `${id} preset ${JSON.stringify(preset)}`),
    ];
  });
  return { 'api/built-ins.txt': `${lines.join('\n')}\n` };
}
