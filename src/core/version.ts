/** The package's. A test holds it to package.json, which this layer does not carry into a worklet. */
export const VERSION = '0.1.0';
