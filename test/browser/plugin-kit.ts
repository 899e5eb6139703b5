// What the tests of plugins in a page share.
import { readFileSync } from 'node:fs';
import type { Page } from 'playwright-core';
import { transformSync } from 'rolldown/utils';
import type { SitePage } from '../../src/testing/browser.js';
import { testWithProgram } from '../../src/testing/programs.js';
import { KIT_PAGE, openPage, openSite, ROOT } from './page.js';

export const SDK_PATH = '/node_modules/@webaudiomodules/sdk/dist/index.js';
export const exampleText = (name: string): string => readFileSync(`${ROOT}/examples/plugins/${name}.ts`, 'utf8');

/** A plugin's module, from the body of its class. */
export const moduleOf = (body: string): SitePage => ({
  body: `import { Plugin } from 'glissa/plugin';\nexport default class extends Plugin {${body}}`,
});

/** The examples as plain JavaScript, unbundled. */
export const EXAMPLES = Object.fromEntries(
  ['clipper', 'synth'].map((name) => [`/${name}.js`, { body: transformSync(`${name}.ts`, exampleText(name)).code }]),
);

/** The page has no import map. It holds `glissa` and `kit`, and its site the examples and `files`. */
export function testWithPlugins(title: string, files: Record<string, SitePage>, run: (page: Page) => Promise<void>) {
  testWithProgram('chromium', title, async () => {
    const { origin } = await openSite({ '/index.html': { body: KIT_PAGE }, ...EXAMPLES, ...files });
    const page = await openPage(origin);
    // Vitest would rewrite an import() in a test's own function.
    await page.evaluate('kit.load = (url) => import(url); 0');
    await run(page);
  });
}

/** Its output is its parameter. A controller moves that, notes come out 3 frames on, and key 0 makes it throw. */
export const PROBE = moduleOf(`
  notes = 0;
  getInfo() {
    const level = { id: 'level', name: 'Level', unit: 'V', min: -1, max: 3, default: 0.5 };
    const mode = { id: 'mode', name: 'Mode', min: 0, max: 1, default: 0, choices: ['a', 'b'] };
    const presets = [{ name: 'Two', parameters: { level: 2 } }];
    return { name: 'Probe', vendor: 'Us', inputs: 0, outputs: 1, parameters: [level, mode], presets };
  }
  canDo(feature) { return feature === 'sendMidi' ? 'yes' : super.canDo(feature); }
  saveData() { return this.notes; }
  loadData(notes) { this.notes = notes; }
  processEvents(events) {
    for (const { offsetFrames, data } of events) {
      if (data[0] === 0xb0) { this.host.automate('level', data[2] / 100); continue; }
      if (data[1] === 0) throw new Error('out of tune');
      this.notes++;
      this.host.sendEvents([{ offsetFrames: offsetFrames + 3, data: [data[0], data[1] + 12, data[2]] }]);
    }
  }
  process(_, [output]) {
    const parameters = this.getParameterObject();
    output.fill(parameters.get('mode') ? this.host.transport.positionBeats : parameters.get('level'));
  }`);
