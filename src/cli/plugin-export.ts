import type { Command } from 'commander';

export function defineExport(command: Command): void {
  command.description('Write a plugin that a DAW loads.');
}
