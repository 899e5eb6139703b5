/** Binary search: the index of the last of the first `count` rising `values` that is at most `value`, or −1. */
export function lastAtMost(values: ArrayLike<number>, value: number, count = values.length): number {
  let low = -1;
  for (let high = count; high - low > 1; ) {
    const middle = (low + high) >> 1;
    if (values[middle] <= value) low = middle;
    else high = middle;
  }
  return low;
}
