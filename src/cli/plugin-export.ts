import type { Command } from 'commander';
import { GlissaError, show } from '../core/errors.js';
import { type ExportFormat, exportPlugin, FORMATS } from '../node/export/export-plugin.js';
import { withProgress } from './progress.js';
import { print } from './report.js';

const NAMES = Object.keys(FORMATS).join(', ');

function parseFormats(text: string): ExportFormat[] {
  const names = text.split(',').map((name) => name.trim().toLowerCase());
  const unknown = names.find((name) => !Object.hasOwn(FORMATS, name));
  if (unknown === undefined) return [...new Set(names as ExportFormat[])];
  throw new GlissaError('BAD_OPTION', `--format must be one or more of ${NAMES}, got ${show(unknown)}.`);
}

export function defineExport(command: Command): void {
  command
    .description(
      'Write a plugin as a CLAP and a VST2-compatible library that a DAW loads. It needs a C compiler. The format wam is a Web Audio Module, and needs rolldown.',
    )
    .argument('<name|path>', 'a built-in, or an ES module')
    .requiredOption('--out-dir <folder>', 'where to write it; an earlier export of the same plugin is replaced')
    .option('--format <list>', `some of ${NAMES}, with commas between`, 'clap,vst2')
    .action(async (nameOrPath: string, { outDir, format }: { outDir: string; format: string }) => {
      const formats = parseFormats(format);
      if (outDir === '') throw new GlissaError('BAD_OPTION', '--out-dir must name a folder, got "".');
      await print((await withProgress(() => exportPlugin(nameOrPath, formats, outDir))).join('\n'));
    });
}
