import { expect, test } from 'vitest';
import { sandbox } from '../../testing/cli.js';

const moduleOf = (body) =>
  `import { Plugin } from 'glissa/plugin'; export default class Own extends Plugin { ${body} }`;

test('getInfo may be a field, and a class without one is told so', () => {
  const box = sandbox({
    'field.js': moduleOf(`getInfo = () => ({ name: 'Field', inputs: 1, outputs: 1 });`),
    'none.js': moduleOf(''),
  });
  expect(JSON.parse(box.glissa('plugin info field.js --json').stdout).name).toBe('Field');
  expect(box.glissa('plugin info none.js').stderr).toMatch(/none\.js.*getInfo\(\)/);
});
