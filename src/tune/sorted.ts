/** The index of the last of the rising `values` that is at most `value`, or −1. */
export function lastAtMost(values: ArrayLike<number>, value: number): number {
  let low = -1;
  for (let high = values.length; high - low > 1; ) {
    const middle = (low + high) >> 1;
    if (values[middle] <= value) low = middle;
    else high = middle;
  }
  return low;
}
