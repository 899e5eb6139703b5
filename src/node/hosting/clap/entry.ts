// From a CLAP library's entry to one of its plugins.
import { GlissaError, show } from '../../../core/errors.js';
import * as abi from '../../generated/clap.js';
import type { Driver, DriverFactory } from '../driver.js';
import { Memory, method, type Pointer, read } from '../ffi.js';
import { ClapDriver } from './driver.js';

const { ClapDescriptor, ClapEntry, ClapFactory } = abi;
/** An entry is initialised only once, however often its file is opened. */
const initialised = new Set<Pointer>();

function factoryOf(entry: Pointer, path: string): Pointer | null {
  const major = read.uint32(entry, ClapEntry.version + abi.ClapVersion.major);
  if (major < abi.CLAP_VERSION[0])
    throw new GlissaError('UNSUPPORTED', `${path} was built for a draft of CLAP. Get a newer build of it.`);
  if (!initialised.has(entry) && !method<boolean>(entry, ClapEntry.init)(Memory.ofText(path).bytes))
    throw new GlissaError('PLUGIN', `${path} refused to start. It may need other files of its package.`);
  initialised.add(entry);
  return method<Pointer | null>(entry, ClapEntry.getFactory)(Memory.ofText(abi.CLAP_ID_FACTORY).bytes);
}

function listPlugins(factory: Pointer): Driver['identity'][] {
  const count = method<number>(factory, ClapFactory.count)(factory);
  const describe = method<Pointer | null>(factory, ClapFactory.describe);
  return Array.from({ length: count }, (_, index) => describe(factory, index)).flatMap((descriptor) => {
    if (!descriptor) return [];
    const text = (field: keyof typeof ClapDescriptor): string =>
      read.text(read.pointer(descriptor, ClapDescriptor[field]));
    const id = text('id');
    return {
      id,
      name: text('name') || id,
      vendor: text('vendor') || undefined,
      version: text('pluginVersion') || undefined,
    };
  });
}

export function openClap(entry: Pointer, path: string, id: string | undefined): DriverFactory {
  const factory = factoryOf(entry, path);
  const plugins = factory ? listPlugins(factory) : [];
  if (!factory || plugins.length === 0)
    throw new GlissaError('BAD_FILE', `${path} holds no plugin. It may need other files of its package.`);
  const identity = id === undefined ? plugins[0] : plugins.find((plugin) => plugin.id === id);
  if (!identity) {
    const known = plugins.map((plugin) => `${plugin.id} (${plugin.name})`).join(', ');
    throw new GlissaError('BAD_OPTION', `${path} has no plugin with the id ${show(id)}. It has ${known}.`, {
      option: 'id',
      value: id,
    });
  }
  const create = method<Pointer | null>(factory, ClapFactory.create);
  const { bytes: idText } = Memory.ofText(identity.id);
  return (host, outbox) => new ClapDriver(identity, (clapHost) => create(factory, clapHost, idText), host, outbox);
}
