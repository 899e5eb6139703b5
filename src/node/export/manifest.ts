// All that a DAW's scan asks of a plugin, in the form that shim/core/manifest.c reads.
import { GlissaError, show } from '../../core/errors.js';
import { type ChannelInfo, idOf, type ParameterInfo } from '../../plugin/info.js';
import { PluginParameters } from '../../plugin/parameters.js';
import type { HostedPlugin } from '../../plugin/plugin.js';
import { EXPORT_FORMAT, MAX_PARAMETERS } from '../generated/wire.js';

type Field = string | number | boolean;

/** What every version of the format begins with. */
export const FORMAT_STEM = EXPORT_FORMAT.replace(/\d+$/, '');
/** As text that C reads as infinity. */
const ENDLESS = '1e999';

/** FNV-1a, in 31 bits since some hosts take ids as signed. DAWs store these numbers, so it must never change. */
function numberFor(id: string): number {
  let hash = 0x811c9dc5;
  for (const byte of new TextEncoder().encode(id)) hash = Math.imul(hash ^ byte, 0x01000193);
  return hash & 0x7fffffff;
}

/** Of all that the shim and Node must agree on. */
export function fingerprintOf(hosted: HostedPlugin): string {
  const info = hosted.getInfo();
  const ids = hosted.getParameterObject().list.map(({ id }) => id);
  return String(numberFor(JSON.stringify([EXPORT_FORMAT, idOf(info), info.inputs, info.outputs, ids])));
}

/** `nodePath` is empty where this machine's Node is of no use. */
export function manifestHead(id: string, target: string, nodePath: string): string {
  return `${EXPORT_FORMAT}\0${JSON.stringify(id)}\0${target}\0${nodePath}\0`;
}

/** Of any version. The first was only for Linux, and named no target. */
export function readHead(manifest: string): { id: string; target: string } | undefined {
  const [format, id = '', target] = manifest.split('\0', 3);
  if (!format.startsWith(FORMAT_STEM) || !/^".*"$/s.test(id)) return undefined;
  return { id: JSON.parse(id), target: format === `${FORMAT_STEM}1` ? 'linux-x64' : target };
}

function checkParameters(list: readonly ParameterInfo[]): void {
  if (list.length > MAX_PARAMETERS)
    throw new GlissaError('UNSUPPORTED', `It has ${list.length} parameters. The limit is ${MAX_PARAMETERS}.`);
  const ids = new Map<number, string>();
  for (const { id } of list) {
    const other = ids.get(numberFor(id));
    if (other !== undefined)
      throw new GlissaError(
        'UNSUPPORTED',
        `The ids ${show(other)} and ${show(id)} give a DAW one number. Change either.`,
      );
    ids.set(numberFor(id), id);
  }
}

function counted(items: readonly (readonly Field[])[]): Field[] {
  return [items.length, ...items.flat()];
}

function channelFields(count: number, infoOf: (index: number) => ChannelInfo): Field[] {
  const channels = Array.from({ length: count }, (_, index) => infoOf(index));
  return counted(channels.map(({ name, isSideChain }) => [name, Boolean(isSideChain)]));
}

function parameterFields(parameter: ParameterInfo): Field[] {
  const { id, name, unit = '', min, max, default: initial, step, choices, scale } = parameter;
  const names = counted((choices ?? []).map((choice) => [choice]));
  return [
    JSON.stringify(id),
    name,
    unit,
    numberFor(id),
    min,
    max,
    initial,
    step ?? (choices ? 1 : 0),
    scale === 'log',
    ...names,
  ];
}

/** A host starts on the first program, so that one holds the defaults. */
function presetFields(parameters: PluginParameters): Field[] {
  const { list, presets } = parameters;
  const own = presets.map((name, preset) => {
    parameters.loadPreset(preset);
    return [name, ...counted(list.map((_, index) => [parameters.get(index)]))];
  });
  return counted([['Default', ...counted(list.map((parameter) => [parameter.default]))], ...own]);
}

/** What follows the head. The plugin must be suspended, and is of no use afterwards. */
export function manifestOf(hosted: HostedPlugin): string {
  const parameters = hosted.getParameterObject();
  checkParameters(parameters.list);
  const { format, parse } = PluginParameters.prototype;
  const initialState = JSON.stringify(parameters.getState());
  const midi = [hosted.canDo('receiveMidi') !== 'no', hosted.canDo('sendMidi') === 'yes'];
  hosted.resume();
  const info = hosted.getInfo();
  const fields: Field[] = [
    ...[fingerprintOf(hosted), idOf(info), info.name, info.vendor ?? '', info.version ?? '0.0.0'],
    ...[initialState, numberFor(idOf(info)), ...midi, parameters.format !== format || parameters.parse !== parse],
    ...[info.latencyFrames ?? 0, Number.isFinite(hosted.getTailSize()) ? hosted.getTailSize() : ENDLESS],
    ...channelFields(info.inputs, (index) => hosted.getInputInfo(index)),
    ...channelFields(info.outputs, (index) => hosted.getOutputInfo(index)),
    ...counted(parameters.list.map(parameterFields)),
    ...presetFields(parameters),
  ];
  hosted.suspend();
  const texts = fields.map((field) => String(typeof field === 'boolean' ? Number(field) : field).replaceAll('\0', ' '));
  return `${texts.join('\0')}\0`;
}
