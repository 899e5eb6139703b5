// From a CLAP library's entry to one of its plugins.
import { GlissaError, show } from '../../../core/errors.js';
import type { Driver, DriverFactory } from '../driver.js';
import { method, POINTER, type Pointer, read } from '../ffi.js';
import { DESCRIPTOR, ENTRY, FACTORY, VERSION } from './abi.js';
import { ClapDriver } from './driver.js';

/** An entry is initialised only once, however often its file is opened. */
const initialised = new Set<Pointer>();

function factoryOf(entry: Pointer, path: string): Pointer | null {
  const major = read.uint32(entry, ENTRY.majorVersion);
  if (major < VERSION[0])
    throw new GlissaError('UNSUPPORTED', `${path} was built for a draft of CLAP. Get a newer build of it.`);
  if (!initialised.has(entry) && !method<boolean>(entry, ENTRY.init, ['bool', 'str'])(path))
    throw new GlissaError('PLUGIN', `${path} refused to start. It may need other files of its package.`);
  initialised.add(entry);
  return method<Pointer | null>(entry, ENTRY.getFactory, [POINTER, 'str'])(FACTORY.id);
}

function listPlugins(factory: Pointer): Driver['identity'][] {
  const count = method<number>(factory, FACTORY.count, ['uint32', POINTER])(factory);
  const describe = method<Pointer | null>(factory, FACTORY.describe, [POINTER, POINTER, 'uint32']);
  return Array.from({ length: count }, (_, index) => describe(factory, index)).flatMap((descriptor) => {
    if (!descriptor) return [];
    const text = (field: keyof typeof DESCRIPTOR): string => read.text(read.pointer(descriptor, DESCRIPTOR[field]));
    const id = text('id');
    return { id, name: text('name') || id, vendor: text('vendor') || undefined, version: text('version') || undefined };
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
  const create = method<Pointer | null>(factory, FACTORY.create, [POINTER, POINTER, POINTER, 'str']);
  return (host, outbox) => new ClapDriver(identity, (clapHost) => create(factory, clapHost, identity.id), host, outbox);
}
