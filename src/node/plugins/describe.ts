// What `glissa plugin info` shows. It runs in the plugin's process.

import { idOf } from '../../plugin/info.js';
import { Host, type HostedPlugin } from '../../plugin/plugin.js';
import type { ParameterDescription } from './description.js';
import { loadPlugin } from './load.js';
import type { Calls } from './protocol.js';
import { startOf, valuesOf } from './settings.js';

function describeParameters(hosted: HostedPlugin): ParameterDescription[] {
  const parameters = hosted.getParameterObject();
  return parameters.list.map(({ id, name, unit, min, max, step, choices, scale, default: start }, index) => ({
    ...{ index, id, name, unit, min, max, step, choices, scale },
    default: start,
    minText: String(parameters.format(index, min)),
    maxText: String(parameters.format(index, max)),
    defaultText: String(parameters.format(index, start)),
    value: parameters.get(index),
    valueText: String(parameters.format(index)),
  }));
}

export const describe: Calls['describe'] = async (setup, withState) => {
  const { kind, source } = await loadPlugin(setup.nameOrPath, setup.id);
  const hosted = new Host().load(source);
  const parameters = hosted.getParameterObject();
  const { preset, state } = startOf(setup);
  if (preset !== undefined) parameters.loadPreset(preset);
  if (state !== undefined) parameters.setState(state);
  for (const [id, value] of Object.entries(valuesOf(hosted, setup.settings))) parameters.set(id, value);
  const receivesMidi = hosted.canDo('receiveMidi') === 'yes';
  // Its latency is sure only from here on.
  hosted.resume();
  const info = hosted.getInfo();
  const { name, vendor, version, inputs, outputs, latencyFrames = 0 } = info;
  const sideChains = Array.from({ length: inputs }, (_, index) => hosted.getInputInfo(index).isSideChain);
  const tailFrames = hosted.getTailSize();
  // First, since a native plugin formats a value only by taking it on for a moment.
  const stateJson = withState ? JSON.stringify(parameters.getState(), undefined, 2) : undefined;
  const description = {
    ...{ name, kind, id: idOf(info), vendor, version, inputs, outputs },
    sideChainInputs: sideChains.filter(Boolean).length,
    receivesMidi,
    sampleRate: hosted.host.sampleRate,
    latencyFrames,
    tailFrames: Number.isFinite(tailFrames) ? tailFrames : null,
    parameters: describeParameters(hosted),
    presets: parameters.presets,
  };
  hosted.suspend();
  return { description, stateJson };
};
