// Makes an export in a scratch folder, and puts it in place once it is whole.
import { lstatSync, mkdirSync, mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join, sep } from 'node:path';
import { GlissaError, named, type Phrase, phrase, prefixed } from '../../core/errors.js';
import { attempt } from '../errors.js';
import { locatePlugin } from '../plugins/locate.js';
import { unfinishedPaths } from '../temporary.js';
import { findNode } from './carried-node.js';
import { findForeignFile } from './foreign-files.js';
import type { ExportFormat, ExportJob, Machine } from './job.js';
import { earlierFormats, exportAt, nativeAdvice, nativeNames, writeNative } from './native.js';
import { isTaken, publish } from './publish.js';
import { describeScript, writeScript } from './script.js';
import { targetOf } from './targets.js';
import { exportWam, isWamOf, WAM_ENDING } from './wam.js';

export interface ExportOptions {
  readonly formats: readonly ExportFormat[];
  readonly outDir: string;
  /** The default is this machine's. */
  readonly target?: string;
  /** The path of a Node to put inside. */
  readonly node?: string;
}

export interface ExportResult {
  readonly paths: readonly string[];
  /** Sentences on what to copy, where to, and what it needs. */
  readonly advice: readonly Phrase[];
}

/** In characters, each of up to four bytes. */
const MAX_STEM_LENGTH = 60;
/** Windows 10 takes a file of such a name for a device, whatever its ending. */
const DEVICE_NAME = /^(aux|con|nul|prn|(com|lpt)[\d¹²³])$/;

/** Letters and digits only, so that no name can lead out of the folder. */
function stemOf(name: string): string {
  const words = name.toLowerCase().match(/[\p{L}\p{M}\p{N}]+/gu) ?? ['plugin'];
  const stem = [...words.join('-')].slice(0, MAX_STEM_LENGTH).join('');
  return DEVICE_NAME.test(stem) ? `${stem}-plugin` : stem;
}

/** Only an earlier export of the same plugin, for the same system, gives way. */
function checkFree(stemPath: string, ending: string, id: string, job: ExportJob, machine: Machine | undefined): void {
  const path = stemPath + ending;
  if (!isTaken(path)) return;
  const refusal = (reason: string): GlissaError =>
    new GlissaError('IO', `${path} ${reason}. Move it, or choose another folder.`);
  const earlier = ending === WAM_ENDING ? undefined : exportAt(stemPath, ending);
  const isOwn = ending === WAM_ENDING ? lstatSync(path).isDirectory() && isWamOf(path, id) : earlier?.id === id;
  if (!isOwn) throw refusal('is there already, and is no export of this plugin');
  if (earlier && earlier.target !== machine?.target.name) throw refusal(`is an export for ${earlier.target}`);
  if (job.path?.startsWith(realpathSync(path) + sep)) throw refusal("holds the plugin's source");
  const foreignFile = findForeignFile(path, basename(stemPath), ending);
  if (foreignFile === undefined) return;
  throw new GlissaError(
    'IO',
    `${foreignFile} is no part of the export, and would be lost. Move it, or choose another folder.`,
  );
}

async function build(job: ExportJob, { formats, outDir }: ExportOptions, machine?: Machine): Promise<ExportResult> {
  const { nameOrPath, path, scratch } = job;
  const [code, ready] = [join(scratch, 'code'), join(scratch, 'ready')];
  await writeScript(nameOrPath, path, scratch, code);
  const description = await describeScript(code, scratch);
  const stem = stemOf(description.name);
  const stemPath = join(outDir, stem);
  const names: string[] = [];
  const advice: Phrase[] = [];
  mkdirSync(ready);
  if (machine) {
    const asked = formats.filter((format) => format !== 'wam');
    const earlier = asked.some((format) => format !== 'vst3') ? earlierFormats(stemPath, machine.target) : [];
    const native = [...new Set([...asked, ...earlier])];
    await writeNative(native, machine, { stem, code, ready, description });
    names.push(...new Set(native.flatMap((format) => nativeNames(stem, format, machine.target))));
    advice.push(...nativeAdvice(stem, native, machine));
  }
  if (formats.includes('wam')) {
    await exportWam(job, join(ready, stem + WAM_ENDING), description);
    names.push(stem + WAM_ENDING);
    advice.push(`For a page, copy ${stem}${WAM_ENDING} to a web server, and give a host the address of its index.js.`);
  }
  await attempt(`write to ${outDir}`, () => {
    for (const name of names) checkFree(stemPath, name.slice(stem.length), description.id, job, machine);
    publish(names, ready, outDir);
  });
  return { paths: names.map((name) => join(outDir, name)), advice };
}

function machineOf({ formats, target: name, node }: ExportOptions): Machine | undefined {
  if (formats.every((format) => format === 'wam')) {
    if (name === undefined && node === undefined) return undefined;
    throw new GlissaError(
      'BAD_OPTION',
      phrase`A Web Audio Module runs in a page. Leave out ${named('target')} and ${named('node')}.`,
    );
  }
  const target = targetOf(name);
  return { target, node: node === undefined ? undefined : findNode(node, target) };
}

export async function exportPlugin(nameOrPath: string, options: ExportOptions): Promise<ExportResult> {
  const { kind, path } = await locatePlugin(nameOrPath);
  if (kind === 'native') {
    throw new GlissaError('BAD_OPTION', `${nameOrPath} is a native plugin already. Export a built-in or a module.`, {
      option: 'plugin',
      value: nameOrPath,
    });
  }
  const machine = await attempt(`read ${options.node}`, () => machineOf(options));
  const scratch = await attempt(`write to ${tmpdir()}`, () =>
    realpathSync(mkdtempSync(join(tmpdir(), 'glissa-export-'))),
  );
  unfinishedPaths.add(scratch);
  try {
    return await attempt(`export ${nameOrPath}`, () => build({ nameOrPath, path, scratch }, options, machine));
  } catch (cause) {
    if (!(cause instanceof GlissaError) || cause.code === 'IO') throw cause;
    throw prefixed(`Cannot export ${nameOrPath}. `, cause);
  } finally {
    unfinishedPaths.delete(scratch);
    rmSync(scratch, { recursive: true, force: true });
  }
}
