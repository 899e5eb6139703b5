// Whether a file is a library that this system can load. Its loader would crash on some, and give no reason for others.
import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { GlissaError } from '../../core/errors.js';

const ELF = { headerBytes: 64, wordSize: 4, machine: 18, segments: 32, segmentCount: 56 };
const SEGMENT = { bytes: 56, fileOffset: 8, fileBytes: 32 };
const ELF_64_BIT = 2;
const DOS = { headerBytes: 64, peHeader: 60 };
const PE = { magic: 0x4550, machine: 4, sectionCount: 6, optionalBytes: 20, flags: 22, optional: 24, headerBytes: 26 };
const SECTION = { bytes: 40, fileBytes: 16, fileOffset: 20 };
const PE_64_BIT = 0x20b;
const PE_IS_LIBRARY = 0x2000;
/** Enough for the headers, and the table of segments or sections that follows them. */
const HEAD_BYTES = 65_536;
/** In Node's names. */
const ELF_MACHINES: Readonly<Record<number, string>> = { 62: 'x64', 183: 'arm64' };
const PE_MACHINES: Readonly<Record<number, string>> = { 34404: 'x64', 43620: 'arm64' };
const SYSTEMS = [
  { platform: 'linux', name: 'Linux', magic: /^7f454c46/ },
  { platform: 'win32', name: 'Windows', magic: /^4d5a/ },
  { platform: 'darwin', name: 'macOS', magic: /^(c[ef]faedfe|cafebabe)/ },
];
const IS_WINDOWS = process.platform === 'win32';
const OWN_SYSTEM = SYSTEMS.find(({ platform }) => platform === process.platform)?.name ?? process.platform;
export const PLUGIN_FILES = `.vst3, .clap or ${IS_WINDOWS ? '.dll' : '.so'}`;

interface Build {
  readonly is64Bit: boolean;
  readonly machine: string | undefined;
  /** How long the file must be to hold all that is loaded. */
  neededBytes(): number;
}

export function checkSystem(): void {
  const { platform, arch } = process;
  if (IS_WINDOWS ? arch === 'x64' : platform === 'linux' && arch.endsWith('64')) return;
  throw new GlissaError('UNSUPPORTED', `Native plugins need 64-bit Linux or Windows x64, not ${OWN_SYSTEM} ${arch}.`);
}

export function wrongBuild(path: string, target: string): GlissaError {
  const advice = `Get its build for ${OWN_SYSTEM} ${process.arch}.`;
  return new GlissaError('UNSUPPORTED', `${path} was built for ${target}. ${advice}`);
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

/** Where a table ends in the file, or the last thing that its rows point to. */
function endOf(head: Buffer, first: number, count: number, rowBytes: number, rowEnd: (at: number) => number): number {
  const tableEnd = first + count * rowBytes;
  let end = tableEnd;
  for (let at = first; at + rowBytes <= Math.min(head.length, tableEnd); at += rowBytes)
    end = Math.max(end, rowEnd(at));
  return end;
}

function elfBuild(head: Buffer): Build | undefined {
  if (head.length < ELF.headerBytes) return undefined;
  const word = (at: number): number => Number(head.readBigUInt64LE(at));
  const segmentEnd = (at: number): number => word(at + SEGMENT.fileOffset) + word(at + SEGMENT.fileBytes);
  return {
    is64Bit: head[ELF.wordSize] === ELF_64_BIT,
    machine: ELF_MACHINES[head.readUInt16LE(ELF.machine)],
    neededBytes: () => endOf(head, word(ELF.segments), head.readUInt16LE(ELF.segmentCount), SEGMENT.bytes, segmentEnd),
  };
}

function peBuild(head: Buffer): Build | undefined {
  const start = head.length < DOS.headerBytes ? head.length : head.readUInt32LE(DOS.peHeader);
  if (start + PE.headerBytes > head.length || head.readUInt32LE(start) !== PE.magic) return undefined;
  const field = (offset: number): number => head.readUInt16LE(start + offset);
  if (!(field(PE.flags) & PE_IS_LIBRARY)) return undefined;
  const sections = start + PE.optional + field(PE.optionalBytes);
  const sectionEnd = (at: number): number =>
    head.readUInt32LE(at + SECTION.fileOffset) + head.readUInt32LE(at + SECTION.fileBytes);
  return {
    is64Bit: field(PE.optional) === PE_64_BIT,
    machine: PE_MACHINES[field(PE.machine)],
    neededBytes: () => endOf(head, sections, field(PE.sectionCount), SECTION.bytes, sectionEnd),
  };
}

export function checkBinary(path: string): void {
  const stats = statSync(path);
  const head = stats.isFile() ? readHead(path) : Buffer.alloc(0);
  const system = SYSTEMS.find(({ magic }) => magic.test(head.toString('hex', 0, 4)));
  if (system && system.platform !== process.platform) throw wrongBuild(path, system.name);
  const build = system && (IS_WINDOWS ? peBuild(head) : elfBuild(head));
  if (!build) throw new GlissaError('BAD_FILE', `${path} is not a shared library. Name a plugin's ${PLUGIN_FILES}.`);
  if (!build.is64Bit) throw wrongBuild(path, 'a 32-bit processor');
  if (build.machine !== process.arch) throw wrongBuild(path, build.machine ?? 'another processor');
  if (build.neededBytes() > stats.size) throw new GlissaError('BAD_FILE', `${path} is cut short. Install it again.`);
}
