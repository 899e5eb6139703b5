// From a path to a plugin's entry, with a reason for each way in which that fails.
import { closeSync, openSync, readSync, realpathSync, statSync } from 'node:fs';
import { GlissaError, named, phrase, show } from '../../core/errors.js';
import { attempt } from '../errors.js';
import { openClap } from './clap/entry.js';
import type { DriverFactory } from './driver.js';
import { loadFfi, loadLibrary } from './ffi.js';
import { Vst2Driver } from './vst2/driver.js';

const ELF = { magic: '7f454c46', headerBytes: 64, wordSize: 4, machine: 18, segments: 32, segmentCount: 56 };
const SEGMENT = { bytes: 56, fileOffset: 8, fileBytes: 32 };
const ELF_64_BIT = 2;
/** Enough for the header and the table of segments that follows it. */
const HEAD_BYTES = 4096;
/** In Node's names. */
const MACHINES: Readonly<Record<number, string>> = { 3: 'ia32', 40: 'arm', 62: 'x64', 183: 'arm64' };
const OTHER_SYSTEMS = [
  { name: 'Windows', magic: /^4d5a/ },
  { name: 'macOS', magic: /^(c[ef]faedfe|cafebabe)/ },
];
const FORMATS = 'glissa hosts CLAP and VST2-compatible plugins';

function vst3Refusal(path: string): GlissaError {
  return new GlissaError('UNSUPPORTED', `${path} is a VST3 plugin. ${FORMATS}: use one of those builds of it.`);
}

function readHead(path: string): Buffer {
  const descriptor = openSync(path, 'r');
  try {
    const head = Buffer.alloc(HEAD_BYTES);
    return head.subarray(0, readSync(descriptor, head));
  } finally {
    closeSync(descriptor);
  }
}

/** The system's loader crashes on a library whose segments reach past its end. */
function isCutShort(head: Buffer, fileBytes: number): boolean {
  const first = Number(head.readBigUInt64LE(ELF.segments));
  const end = Math.min(head.length, first + SEGMENT.bytes * head.readUInt16LE(ELF.segmentCount));
  for (let at = first; at + SEGMENT.bytes <= end; at += SEGMENT.bytes) {
    const segmentEnd = head.readBigUInt64LE(at + SEGMENT.fileOffset) + head.readBigUInt64LE(at + SEGMENT.fileBytes);
    if (segmentEnd > fileBytes) return true;
  }
  return false;
}

function checkFile(path: string): void {
  const stats = statSync(path);
  if (stats.isDirectory() && /\.vst3\/*$/i.test(path)) throw vst3Refusal(path);
  if (stats.isDirectory())
    throw new GlissaError('BAD_FILE', `${path} is a folder. Name the plugin's .clap or .so file in it.`);
  const head = stats.isFile() ? readHead(path) : Buffer.alloc(0);
  const magic = head.toString('hex', 0, 4);
  const wrongBuild = (target: string): GlissaError =>
    new GlissaError('UNSUPPORTED', `${path} was built for ${target}. Get its build for Linux ${process.arch}.`);
  const system = OTHER_SYSTEMS.find((each) => each.magic.test(magic));
  if (system) throw wrongBuild(system.name);
  if (magic !== ELF.magic || head.length < ELF.headerBytes)
    throw new GlissaError('BAD_FILE', `${path} is not a shared library. Name a plugin's .clap or .so file.`);
  const machine = MACHINES[head.readUInt16LE(ELF.machine)] ?? 'another processor';
  if (head[ELF.wordSize] !== ELF_64_BIT) throw wrongBuild('a 32-bit processor');
  if (machine !== process.arch) throw wrongBuild(machine);
  if (isCutShort(head, stats.size)) throw new GlissaError('BAD_FILE', `${path} is cut short. Install it again.`);
}

function load(path: string, realPath: string): ReturnType<typeof loadLibrary> {
  try {
    return loadLibrary(realPath);
  } catch (cause) {
    const reason = (cause as Error).message.replace(/^Failed to load shared library: /, '');
    throw new GlissaError('BAD_FILE', `Cannot load ${path}: ${reason}. Install what it needs, or install it again.`, {
      cause,
    });
  }
}

/** The library's symbols decide its format. One that has both is taken as CLAP. */
export async function openLibrary(path: string, id: string | undefined): Promise<DriverFactory> {
  if (process.platform !== 'linux' || !process.arch.endsWith('64'))
    throw new GlissaError('UNSUPPORTED', `Native plugins need 64-bit Linux, not ${process.platform} ${process.arch}.`);
  // The loader would look for a bare name in the system's folders.
  const realPath = await attempt(`read ${path}`, () => {
    checkFile(path);
    return realpathSync(path);
  });
  await loadFfi();
  const symbol = load(path, realPath);
  const clapEntry = symbol('clap_entry');
  if (clapEntry) return openClap(clapEntry, realPath, id);
  const vst2Entry = symbol('VSTPluginMain') ?? symbol('main');
  if (!vst2Entry && symbol('GetPluginFactory')) throw vst3Refusal(path);
  if (!vst2Entry) throw new GlissaError('BAD_FILE', `${path} is a library, but no plugin. ${FORMATS}.`);
  if (id !== undefined)
    throw new GlissaError(
      'BAD_OPTION',
      phrase`${path} is VST2-compatible and holds one plugin. Leave out the ${named('id')} ${show(id)}.`,
      { option: 'id', value: id },
    );
  return (host, outbox) => new Vst2Driver(vst2Entry, path, host, outbox);
}
