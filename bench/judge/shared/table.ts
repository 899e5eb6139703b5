export type Cell = string | number | null | undefined;

/** Prints rows in columns, the first to the left and the others to the right. Numbers get two decimals. */
export function printTable(rows: readonly (readonly Cell[])[]): void {
  const cells = rows.map((row) => row.map((cell) => (typeof cell === 'number' ? cell.toFixed(2) : (cell ?? '-'))));
  const widthOf = (column: number): number => Math.max(...cells.map((row) => row[column]?.length ?? 0));
  const pad = (cell: string, column: number): string =>
    column ? cell.padStart(widthOf(column)) : cell.padEnd(widthOf(0));
  console.log(`${cells.map((row) => row.map(pad).join('  ')).join('\n')}\n`);
}
