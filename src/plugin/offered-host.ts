// A constructor that calls `super()` without its host would otherwise get the wrong channels, and be heard by no one.
import type { Host } from './host.js';

let offered: Host | undefined;

/** The first plugin that `make` constructs may take `host`. */
export function offeringHost<Made>(host: Host, make: () => Made): Made {
  offered = host;
  try {
    return make();
  } finally {
    offered = undefined;
  }
}

/** It is given once, so that a plugin within a plugin has a host of its own. */
export function takeOfferedHost(): Host | undefined {
  const host = offered;
  offered = undefined;
  return host;
}
