import type { Command } from 'commander';
import { GlissaError, show } from '../core/errors.js';
import { exportPlugin } from '../node/export/export-plugin.js';
import { EXPORT_FORMATS, type ExportFormat } from '../node/export/job.js';
import { addNotes } from './help.js';
import { withProgress } from './progress.js';
import { print, sayAs } from './report.js';

interface ExportFlags {
  readonly outDir: string;
  readonly format: string;
  readonly target?: string;
  readonly node?: string;
}

const NAMES = EXPORT_FORMATS.join(', ');

const NOTES = [
  "The compiler is cc on Linux and MinGW-w64's gcc on Windows, or the one that CC names. To build for Windows " +
    'on Linux, install MinGW-w64, or name its compiler in CC_WIN_X64. --node adds about 100 MB.',
  'An export appears whole or not at all. It replaces only an earlier export of the same plugin for the same ' +
    'system. Any other file in its way is an error, and so is one that you have put inside it, except under its ' +
    'modules and node_modules.',
];
const EXAMPLES = ['glissa plugin export clipper.ts --out-dir plugins --format vst3,clap'];

function parseFormats(text: string): ExportFormat[] {
  const names = text.split(',').map((name) => name.trim().toLowerCase()) as ExportFormat[];
  const unknown = names.find((name) => !EXPORT_FORMATS.includes(name));
  if (unknown === undefined) return [...new Set(names)];
  throw new GlissaError('BAD_OPTION', `--format must be one or more of ${NAMES}, got ${show(unknown)}.`);
}

export function defineExport(command: Command): void {
  addNotes(command, NOTES, EXAMPLES)
    .description(
      'Write a plugin as CLAP, VST2-compatible and VST3 files that a DAW loads. It needs a C compiler. The format wam is a Web Audio Module, and needs rolldown.',
    )
    .argument('<name|path>', 'a built-in, or an ES module')
    .requiredOption('--out-dir <folder>', 'where to write it; an earlier export of the same plugin is replaced')
    .option('--format <list>', `some of ${NAMES}, with commas between`, 'clap,vst2,vst3')
    .option('--target <system>', "linux-x64 or win-x64 (default: this machine's)")
    .option(
      '--node <path>',
      'put this Node inside it, as unpacked from nodejs.org, so that it runs on a machine with none',
    )
    .action(async (nameOrPath: string, { format, ...options }: ExportFlags) => {
      const formats = parseFormats(format);
      if (options.outDir === '') throw new GlissaError('BAD_OPTION', '--out-dir must name a folder, got "".');
      const { paths, advice } = await withProgress(() => exportPlugin(nameOrPath, { ...options, formats }));
      await print(paths.join('\n'));
      for (const sentence of advice) sayAs('note', sentence);
    });
}
