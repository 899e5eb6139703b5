// The Node that travels inside an export.
import { execFileSync } from 'node:child_process';
import { chmodSync, copyFileSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { GlissaError, named, phrase } from '../../core/errors.js';
import { isThisSystem, type Target } from './targets.js';

export interface CarriedNode {
  readonly program: string;
  readonly licence: string;
}

export const LEAST_NODE_VERSION = 20;
/** From the program's folder: as the downloads for Windows and for Linux have it, and then as packages do. */
const LICENCES = [
  'LICENSE',
  '../LICENSE',
  '../share/doc/node/LICENSE',
  '../share/doc/nodejs/LICENSE',
  '../share/doc/nodejs/copyright',
];
export const NODE_LICENCE_NAME = 'LICENSE-node';
const PE = { headerAt: 60, x64: '504500006486' };
/** Node offers it to addons, and the export's own needs it. */
const NODE_SYMBOL = 'napi_create_external_arraybuffer';
/** Windows's record of a file's version. */
const FILE_VERSION = { mark: 'bd04effe00000100', majorAt: 10 };
const SELF_REPORT = 'JSON.stringify([process.versions.node, process.config.variables])';
const ANSWER_MS = 30_000;

const isFile = (path: string): boolean => statSync(path, { throwIfNoEntry: false })?.isFile() ?? false;

function isForWindows(bytes: Buffer): boolean {
  const start = bytes.length > PE.headerAt + 4 ? bytes.readUInt32LE(PE.headerAt) : 0;
  return bytes.toString('hex', start, start + PE.x64.length / 2) === PE.x64;
}

function faultInWindowsFile(bytes: Buffer): string | undefined {
  const at = bytes.lastIndexOf(FILE_VERSION.mark, undefined, 'hex') + FILE_VERSION.majorAt;
  if (!bytes.includes(NODE_SYMBOL) || at < FILE_VERSION.majorAt || at + 2 > bytes.length)
    return 'is no Node for win-x64';
  const version = bytes.readUInt16LE(at);
  return version < LEAST_NODE_VERSION ? `is Node ${version}, older than ${LEAST_NODE_VERSION}` : undefined;
}

/** Why it could not run an export elsewhere, if there is a reason. Only a Node for this system can be asked. */
function faultOf(program: string, target: Target): string | undefined {
  const bytes = readFileSync(program);
  if (isForWindows(bytes) !== (target.name === 'win-x64')) return `is no Node for ${target.name}`;
  if (!isThisSystem(target)) return target.name === 'win-x64' ? faultInWindowsFile(bytes) : undefined;
  try {
    const env = { ...process.env, NODE_OPTIONS: '' };
    const report = execFileSync(program, ['-p', SELF_REPORT], { env, stdio: 'pipe', timeout: ANSWER_MS });
    const [version, build]: [string, Record<string, unknown>] = JSON.parse(report.toString());
    if (Number.parseInt(version, 10) < LEAST_NODE_VERSION)
      return `is Node ${version}, older than ${LEAST_NODE_VERSION}`;
    const isShared = Object.entries(build).some(([name, value]) => name.startsWith('node_shared') && value === true);
    return isShared ? "needs this system's libraries, which another machine may lack" : undefined;
  } catch {
    return 'does not run as Node';
  }
}

/** `path` is the program, or the folder of a download. */
export function findNode(path: string, target: Target): CarriedNode {
  const refusal = (reason: string): GlissaError =>
    new GlissaError(
      'BAD_OPTION',
      phrase`${named('node')} ${path} ${reason}. Give an unpacked download for ${target.title} x64 from nodejs.org.`,
      {
        option: 'node',
        value: path,
      },
    );
  const given = [path, join(path, target.nodeName), join(path, 'bin', target.nodeName)].find(isFile);
  if (!given) throw refusal(`is no program, and holds no ${target.nodeName}`);
  const program = realpathSync(given);
  const fault = faultOf(program, target);
  if (fault) throw refusal(fault);
  const isOfNode = (place: string): boolean => isFile(place) && /Node\.js/.test(readFileSync(place, 'utf8'));
  const licence = LICENCES.map((place) => join(dirname(program), place)).find(isOfNode);
  if (!licence) throw refusal("has no LICENSE of Node's beside it, which must travel with it");
  return { program, licence };
}

export function copyNode({ program, licence }: CarriedNode, target: Target, folder: string): void {
  copyFileSync(program, join(folder, target.nodeName));
  chmodSync(join(folder, target.nodeName), 0o755);
  copyFileSync(licence, join(folder, NODE_LICENCE_NAME));
}
