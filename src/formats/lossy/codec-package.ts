import { GlissaError } from '../../core/errors.js';

/** Waits for the import of a codec's package, and says why it may have failed. */
export async function codecPackage<Module>(name: string, loading: Promise<Module>): Promise<Module> {
  try {
    return await loading;
  } catch (cause) {
    throw new GlissaError(
      'UNSUPPORTED',
      `The codec in the package ${name} did not load. In a page it needs a bundler; in Node, run npm install.`,
      { cause },
    );
  }
}
