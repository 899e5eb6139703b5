import { expect, test } from 'vitest';
import { Host, Plugin } from '../../plugin/index.js';
import { valuesOf } from './settings.js';

class Filter extends Plugin {
  getInfo() {
    const parameters = [
      { id: 'cutoffHz', name: 'Corner', unit: 'Hz', min: 20, max: 20_000, default: 440 },
      { id: 'mode', name: 'Mode', min: 0, max: 1, default: 0, choices: ['low', 'high'] },
      { id: 'left', name: 'Level', min: 0, max: 1, default: 1 },
      { id: '0', name: 'Level', min: 0, max: 1, default: 1 },
    ];
    return { name: 'Filter', inputs: 1, outputs: 1, parameters };
  }
}
const set = (name, value) => valuesOf(new Host().load(Filter), [[name, value]]);

test.each([
  ['cutoffHz', '100', { cutoffHz: 100 }],
  ['CUTOFFHZ', '20,5', { cutoffHz: 20.5 }],
  ['corner', '1.5 kHz', { cutoffHz: 1500 }],
  ['1', 'High', { mode: 1 }],
  ['0', '0.5', { 0: 0.5 }],
])('%s=%s is understood', (name, value, values) => {
  expect(set(name, value)).toEqual(values);
});

test.each([
  ['gain', '1', 'Filter has no parameter "gain". It has Corner (0), Mode (1), Level (2), Level (3).'],
  ['4', '1', 'has no parameter "4"'],
  ['level', '1', 'several parameters named "level". Give an id: left, 0.'],
  ['corner', '19', 'Corner of Filter takes a number from 20 to 20000 (20 Hz to 20000 Hz), got "19".'],
  ['corner', '21 kHz', 'takes a number from 20 to 20000'],
  ['left', '', 'takes a number from 0 to 1, got "".'],
  ['mode', 'band', 'takes low, high, or a number from 0 to 1, got "band".'],
])('%s=%s is refused with what is allowed', (name, value, message) => {
  expect(() => set(name, value)).toThrow(message);
});
