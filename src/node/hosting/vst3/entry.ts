// From a VST3 library's entry to one of its plugins.
import { GlissaError, show } from '../../../core/errors.js';
import * as abi from '../../generated/vst3.js';
import type { Driver, DriverFactory } from '../driver.js';
import { functionAt, loadLibrary, Memory, POINTER, type Pointer } from '../ffi.js';
import { applicationAddress } from './application.js';
import { Vst3Driver } from './driver.js';
import { ID_BYTES, idText } from './ids.js';
import { Parts } from './parts.js';
import { PluginObject } from './plugin-object.js';
import { wideText } from './values.js';

const { Vst3ClassInfo, Vst3ClassInfo2, Vst3ClassInfo3, Vst3Factory, Vst3FactoryInfo } = abi;
const RTLD_LAZY = 1;

type Symbols = (name: string) => Pointer | undefined;
interface PluginClass {
  readonly classId: Uint8Array;
  readonly identity: Driver['identity'];
}
interface Module {
  readonly factory: PluginObject;
  readonly classes: readonly PluginClass[];
}

/** By entry. A library is started only once, however often its file is opened, and stays so. */
const modules = new Map<Pointer, Module>();

/** koffi keeps its own handle to itself. Opening a loaded library again gives the same one. */
function handleOf(path: string): Pointer | null {
  const dlopen = loadLibrary('libdl.so.2')('dlopen');
  return dlopen ? functionAt<Pointer | null>(dlopen, [POINTER, 'str', 'int'])(path, RTLD_LAZY) : null;
}

function start(symbol: Symbols, path: string): boolean {
  const isWindows = process.platform === 'win32';
  const entry = symbol(isWindows ? 'InitDll' : 'ModuleEntry');
  if (!entry) return true;
  if (isWindows) return functionAt<boolean>(entry, ['bool'])();
  return functionAt<boolean>(entry, ['bool', POINTER])(handleOf(path));
}

/** What the later versions of the factory add. */
function detailsOf(factory: PluginObject, index: number): { name?: string; vendor?: string; version?: string } {
  const info = new Memory(Vst3ClassInfo3.SIZE);
  const ask = (
    id: readonly number[],
    method: typeof Vst3Factory.classInfo2 | typeof Vst3Factory.classInfo3,
  ): boolean => {
    const later = factory.query(id);
    const isAnswered = later?.does(method, index, info.address) ?? false;
    later?.release();
    return isAnswered;
  };
  if (ask(abi.VST3_FACTORY_3_ID, Vst3Factory.classInfo3)) {
    const text = (offset: number): string => wideText(info, offset, Vst3ClassInfo3.version - Vst3ClassInfo3.vendor);
    return {
      name: text(Vst3ClassInfo3.name),
      vendor: text(Vst3ClassInfo3.vendor),
      version: text(Vst3ClassInfo3.version),
    };
  }
  if (!ask(abi.VST3_FACTORY_2_ID, Vst3Factory.classInfo2)) return {};
  return { vendor: info.text(Vst3ClassInfo2.vendor), version: info.text(Vst3ClassInfo2.version) };
}

function listClasses(factory: PluginObject): PluginClass[] {
  const maker = new Memory(Vst3FactoryInfo.SIZE);
  factory.call(Vst3Factory.info, maker.address);
  return Array.from({ length: factory.call(Vst3Factory.count) }).flatMap((_, index) => {
    const info = new Memory(Vst3ClassInfo.SIZE);
    if (!factory.does(Vst3Factory.classInfo, index, info.address)) return [];
    if (info.text(Vst3ClassInfo.category) !== abi.VST3_PLUGIN_CATEGORY) return [];
    const classId = info.bytes.subarray(Vst3ClassInfo.id, Vst3ClassInfo.id + ID_BYTES);
    const id = idText(classId);
    const { name, vendor, version } = detailsOf(factory, index);
    const identity = {
      id,
      name: name || info.text(Vst3ClassInfo.name) || id,
      vendor: vendor || maker.text(Vst3FactoryInfo.vendor) || undefined,
      version: version || undefined,
    };
    return { classId, identity };
  });
}

function startModule(entry: Pointer, symbol: Symbols, path: string): Module {
  const address = start(symbol, path) && functionAt<Pointer | null>(entry, [POINTER])();
  if (!address) throw new GlissaError('PLUGIN', `${path} refused to start. It may need other files of its package.`);
  const factory = new PluginObject(address);
  const third = factory.query(abi.VST3_FACTORY_3_ID);
  third?.call(Vst3Factory.setHost, applicationAddress());
  third?.release();
  const module = { factory, classes: listClasses(factory) };
  modules.set(entry, module);
  return module;
}

/** `entry` is the library's `GetPluginFactory`. */
export function openVst3(entry: Pointer, symbol: Symbols, path: string, id: string | undefined): DriverFactory {
  const { factory, classes } = modules.get(entry) ?? startModule(entry, symbol, path);
  if (classes.length === 0)
    throw new GlissaError('BAD_FILE', `${path} holds no plugin. It may need other files of its package.`);
  const chosen =
    id === undefined ? classes[0] : classes.find(({ identity }) => identity.id === String(id).toUpperCase());
  if (!chosen) {
    const known = classes.map(({ identity }) => `${identity.id} (${identity.name})`).join(', ');
    throw new GlissaError('BAD_OPTION', `${path} has no plugin with the id ${show(id)}. It has ${known}.`, {
      option: 'id',
      value: id,
    });
  }
  const { classId, identity } = chosen;
  return (host, outbox) => {
    const parts = new Parts(factory, classId, identity.name);
    try {
      return new Vst3Driver(identity, parts, host, outbox);
    } catch (error) {
      parts.close();
      throw error;
    }
  };
}
