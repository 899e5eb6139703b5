// Which peak owns each bin. Four bins have their owners among four peaks in a row, so one load and one swizzle fetch
// their values. Each four bins have a record: the swizzle's bytes, and the byte offset of the second of those peaks.

export const RECORD_BYTES = 20;

/** The value of each of four bins' owners, from a row of `values` for each peak. */
export function owned(values: usize, record: usize): v128 {
  return i8x16.swizzle(v128.load(values - 4 + load<u32>(record, 16)), v128.load(record));
}
