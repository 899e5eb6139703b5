import type { Command } from 'commander';
import { checkExclusive } from '../../core/options.js';
import { preparePluginInfo } from '../../node/jobs/plugin-info.js';
import { saveText } from '../../node/output.js';
import type { ParameterDescription, PluginDescription } from '../../node/plugins/description.js';
import { plainText } from '../../node/plugins/plugin-process.js';
import { optionsOf } from '../flags.js';
import { addNotes } from '../help.js';
import { addOverwriteFlag, userConsent } from '../overwrite.js';
import { defineExport } from '../plugin-export.js';
import { type PluginFlags, setupOptions, timeoutOption } from '../plugin-flags.js';
import { withProgress } from '../progress.js';
import { print } from '../report.js';

interface InfoFlags {
  readonly json?: true;
  readonly saveState?: string;
  readonly timeoutSeconds?: number;
}

/** A native plugin's limits are 32-bit numbers, whose further digits are noise. */
const SHOWN_DIGITS = 6;
/** One long list of choices must not push every other row aside. */
const MAX_COLUMN_WIDTH = 32;

const NOTES = [
  'The latency and the tail are those at 48 kHz. The plugin runs in a process of its own, as for "glissa fx".',
];
const EXAMPLES = ['glissa plugin info tune --set key=A --set scale=minor --save-state a-minor.json'];

function columns(rows: readonly (readonly unknown[])[]): string {
  const cells = rows.map((row) => row.map((cell) => plainText(String(cell))));
  const widthOf = (column: number): number =>
    cells.reduce((most, row) => Math.min(MAX_COLUMN_WIDTH, Math.max(most, row[column].length)), 0);
  const widths = cells[0].map((_, column) => widthOf(column));
  const lines = cells.map((row) => row.map((cell, column) => cell.padEnd(widths[column])).join('  '));
  return lines.map((line) => line.trimEnd()).join('\n');
}

function rangeText({ min, max, minText, maxText, choices }: ParameterDescription): string {
  const [low, high] = [min, max].map((limit) => Number(limit.toPrecision(SHOWN_DIGITS)));
  const range = `${low} to ${high}`;
  if (choices) return `${range}: ${choices.join(', ')}`;
  const isAsShown = Number.parseFloat(minText) === low && Number.parseFloat(maxText) === high;
  return isAsShown ? range : `${range} (${minText} to ${maxText})`;
}

function table(plugin: PluginDescription): string {
  const { sampleRate, sideChainInputs, tailFrames, parameters } = plugin;
  const framesText = (frames: number): string => (frames === 0 ? 'none' : `${frames} frames at ${sampleRate} Hz`);
  const facts = [
    ...(['name', 'kind', 'id', 'vendor', 'version'] as const).map((key) => [key, plugin[key]]),
    ['inputs', `${plugin.inputs}${sideChainInputs > 0 ? ` (${sideChainInputs} for a side chain)` : ''}`],
    ['outputs', String(plugin.outputs)],
    ['MIDI in', plugin.receivesMidi ? 'yes' : 'no'],
    ['latency', framesText(plugin.latencyFrames)],
    ['tail', tailFrames === null ? 'endless' : framesText(tailFrames)],
    ['presets', plugin.presets.join(', ') || 'none'],
    ['parameters', parameters.length || 'none'],
  ].filter(([, value]) => value);
  if (parameters.length === 0) return columns(facts);
  const isChanged = parameters.some((parameter) => parameter.value !== parameter.default);
  const rows = parameters.map((parameter) => {
    const { index, id, name, defaultText, valueText } = parameter;
    return [index, id, name, defaultText, ...(isChanged ? [valueText] : []), rangeText(parameter)];
  });
  const heads = ['index', 'id', 'name', 'default', ...(isChanged ? ['value'] : []), 'range'];
  return `${columns(facts)}\n\n${columns([heads, ...rows])}`;
}

/** JSON itself escapes only some of the characters that steer a terminal. */
function plainJson(json: string): string {
  return json.replace(/[^\n -~]/g, (unit) =>
    plainText(unit) === unit ? unit : `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

async function showInfo(
  nameOrPath: string,
  own: PluginFlags,
  { json, saveState, timeoutSeconds }: InfoFlags,
): Promise<void> {
  const printsState = saveState === '-';
  if (printsState) checkExclusive({ '--json': json, '--save-state -': true });
  const describe = await preparePluginInfo({ nameOrPath, ...own }, saveState, { timeoutSeconds });
  const { description } = await (saveState === undefined
    ? describe()
    : withProgress(() =>
        saveText(saveState, undefined, userConsent(), describe, ({ stateJson = '' }) => plainJson(stateJson)),
      ));
  if (!printsState) await print(json ? plainJson(JSON.stringify(description, undefined, 2)) : table(description));
}

export function define(command: Command): void {
  command.description('Look into a plugin, or export your own for a DAW.');
  const own: PluginFlags = { settings: [] };
  const info = command
    .command('info')
    .description("Show a plugin's parameters, presets and latency, and on request save its state.")
    .showHelpAfterError('Run "glissa plugin info --help" for its usage.')
    .argument('<name|path>', 'a built-in, an ES module, or a VST3, CLAP or VST2-compatible plugin')
    .option('--json', 'print JSON, for a program to read');
  addNotes(info, NOTES, EXAMPLES);
  setupOptions(info, () => own).option(
    '--save-state <file>',
    'write all that is set as JSON, for --state; - is standard output',
  );
  timeoutOption(addOverwriteFlag(info)).action((nameOrPath: string, flags: InfoFlags) =>
    showInfo(nameOrPath, own, { ...flags, ...optionsOf(info, { timeoutSeconds: 'number' }) }),
  );
  defineExport(command.command('export').showHelpAfterError('Run "glissa plugin export --help" for its usage.'));
}
