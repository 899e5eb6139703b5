// An API report and a page of reference for each export path, from its type declarations.
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { CompilerState, Extractor, ExtractorConfig, ExtractorLogLevel } from '@microsoft/api-extractor';
import { declaredIn, exportedNames, referencePages } from './reference.mjs';

const QUIET = { default: { logLevel: ExtractorLogLevel.None } };

/**
 * @param {string} root
 * @param {string} typesPath
 * @param {string} folder for the results
 * @param {string[]} files all the entry points
 */
function configFor(root, typesPath, folder, files) {
  const compilerOptions = {
    module: 'nodenext',
    target: 'es2022',
    lib: ['es2023', 'dom'],
    types: ['node'],
    skipLibCheck: true,
  };
  return ExtractorConfig.prepare({
    configObjectFullPath: undefined,
    packageJsonFullPath: join(root, 'package.json'),
    configObject: {
      projectFolder: root,
      mainEntryPointFilePath: typesPath,
      newlineKind: 'lf',
      compiler: { overrideTsconfig: { compilerOptions, files } },
      // A type that is only reached through an export is as much a promise as the export.
      apiReport: {
        enabled: true,
        reportFileName: 'report',
        reportFolder: folder,
        reportTempFolder: folder,
        includeForgottenExports: true,
      },
      docModel: { enabled: true, apiJsonFilePath: join(folder, 'model.api.json'), includeForgottenExports: true },
      messages: { extractorMessageReporting: QUIET, tsdocMessageReporting: QUIET },
    },
  });
}

/**
 * Comments are left out of a report, so that only a change to the API changes it.
 * @param {string} text
 */
function bareReport(text) {
  return text
    .replace(/^ *\/\/ (@public|\(undocumented\)|\(No @packageDoc).*\n/gm, '')
    .replace(/^ *\/\*\*.*\*\/\n/gm, '')
    .replace(/^> Do not edit.*/m, '> Made by `npm run surface`.');
}

/** @param {string} root */
export function describeExports(root) {
  /** @type {Record<string, { types?: string, default: string }>} */
  const exports = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8')).exports;
  const entries = Object.entries(exports).filter(([, { types }]) => types);
  const paths = entries.map(([, { types = '' }]) => join(root, types));
  const folder = mkdtempSync(join(tmpdir(), 'glissa-surface-'));
  /** @type {Record<string, string>} */
  const files = {};
  const pages = [];
  try {
    const configs = paths.map((path) => configFor(root, path, folder, paths));
    const compilerState = CompilerState.create(configs[0], { additionalEntryPoints: paths });
    for (const [index, [subpath, entry]] of entries.entries()) {
      const name = basename(entry.default, '.js');
      const title = `glissa${subpath.slice(1)}`;
      const { errorCount } = Extractor.invoke(configs[index], {
        compilerState,
        localBuild: true,
        messageCallback: keepErrors,
      });
      if (errorCount > 0) throw new Error(`The declarations of ${title} have errors.`);
      const report = bareReport(readFileSync(join(folder, 'report.api.md'), 'utf8')).replace('"glissa"', `"${title}"`);
      files[`api/${name}.api.md`] = report;
      const model = JSON.parse(readFileSync(join(folder, 'model.api.json'), 'utf8'));
      pages.push({ name, title, declared: declaredIn(model, root), exported: exportedNames(report) });
    }
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
  return { ...files, ...referencePages(pages, root) };
}

/** @param {import('@microsoft/api-extractor').ExtractorMessage} message */
function keepErrors(message) {
  message.handled = message.logLevel !== ExtractorLogLevel.Error;
}
