import type { Cost, Deadline, Rival, Row } from './group.js';

/** Rivals take turns, so that a busy spell slows them all. Each keeps its least time and its most memory. */
function race(rivals: readonly Rival[], rounds: number): Cost[] {
  const turns = Array.from({ length: rounds }, () => rivals.map((rival) => rival.run()));
  return rivals.map((_, index) => ({
    cpuMs: Math.min(...turns.map((costs) => costs[index].cpuMs)),
    peakBytes: Math.max(...turns.map((costs) => costs[index].peakBytes ?? 0)),
  }));
}

/** Times a row, and returns the lines of its report. */
export function raceRow({ title, inputSeconds, ours, peers }: Row, rounds: number): string[] {
  const rivals = [ours, ...peers.filter((peer) => 'run' in peer)];
  const costs = race(rivals, rounds);
  const timed = costs.map(({ cpuMs, peakBytes }, index) => {
    const time = `${(cpuMs / inputSeconds).toFixed(3).padStart(8)} ms/s`;
    const memory = peakBytes ? `${(peakBytes / 1e6).toFixed(0).padStart(6)} MB` : '';
    const ratio = index > 0 ? `   glissa is ${(cpuMs / costs[0].cpuMs).toFixed(2)}× as fast` : '';
    return `    ${rivals[index].name.padEnd(24)}${time}${memory}${ratio}`;
  });
  const skipped = peers.filter((peer) => 'missing' in peer);
  return [`  ${title}`, ...timed, ...skipped.map(({ name, missing }) => `    ${name} is skipped: it needs ${missing}`)];
}

/** Reports a deadline's 99.9th percentile as a share of the block. The first round also warms up. */
export function deadlineRow({ title, blockMs, run }: Deadline, rounds: number): string[] {
  const slowMs = (): number => {
    const timesMs = run().sort((a, b) => a - b);
    return timesMs[Math.ceil(0.999 * timesMs.length) - 1];
  };
  const bestMs = Math.min(...Array.from({ length: rounds }, slowMs));
  const share = `${((100 * bestMs) / blockMs).toFixed(1)}% of the block's duration`;
  return [`  ${title}`, `    99.9th percentile ${bestMs.toFixed(3)} ms by the clock, ${share}`];
}
