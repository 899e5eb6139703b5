import { badOption, GlissaError, named, phrase, show } from '../../core/errors.js';

/** What every node takes. */
export interface WorkletNodeOptions {
  /**
   * Where the package's `glissa/worklet.js` is served, for a page whose content security policy refuses `blob:`. By
   * default the worklet is loaded from a `blob:` address.
   */
  workletUrl?: string | URL;
}

/** A worklet as text. It is fetched only when it is needed. */
export type WorkletSource = () => Promise<{ readonly default: string }>;

const loadings = new WeakMap<BaseAudioContext, Map<string | WorkletSource, Promise<void>>>();

async function addUrl(context: BaseAudioContext, url: string): Promise<void> {
  await context.audioWorklet.addModule(url).catch((cause: unknown) => {
    throw new GlissaError(
      'RUNTIME',
      `The worklet could not be loaded from ${url}. Serve the package's glissa/worklet.js there as JavaScript, from a ` +
        'source that script-src allows.',
      { cause },
    );
  });
}

async function addSource(context: BaseAudioContext, source: WorkletSource): Promise<void> {
  const url = URL.createObjectURL(new Blob([(await source()).default], { type: 'text/javascript' }));
  try {
    await context.audioWorklet.addModule(url);
  } catch (cause) {
    const allow = 'In a page with a content security policy, add blob: to script-src';
    const serve = phrase`serve the package's glissa/worklet.js and give its address as ${named('workletUrl')}`;
    throw new GlissaError('RUNTIME', phrase`The worklet could not be loaded. ${allow}, or ${serve}.`, { cause });
  } finally {
    URL.revokeObjectURL(url);
  }
}

export function checkContext(context: BaseAudioContext, owner: string): void {
  if (typeof context?.createGain !== 'function') {
    throw new GlissaError(
      'BAD_OPTION',
      `${owner} takes an AudioContext or OfflineAudioContext first, got ${show(context)}.`,
    );
  }
  if (!context.audioWorklet) {
    throw new GlissaError('RUNTIME', 'This page has no AudioWorklet. Serve it over https or from localhost.');
  }
  if (context.state === 'closed')
    throw new GlissaError('BAD_STATE', `${owner} got a context that is closed. Make a new one.`);
}

export function checkWorkletUrl(workletUrl: unknown): void {
  if (workletUrl !== undefined && typeof workletUrl !== 'string' && !(workletUrl instanceof URL)) {
    throw badOption('workletUrl', workletUrl, `be a string or a URL, got ${show(workletUrl)}.`);
  }
}

/** Loads a worklet into a context, once. `owner` is the function called. */
export function loadWorklet(
  context: BaseAudioContext,
  source: WorkletSource,
  { workletUrl }: WorkletNodeOptions,
  owner: string,
): Promise<void> {
  checkContext(context, owner);
  checkWorkletUrl(workletUrl);
  const key = workletUrl?.toString() ?? source;
  const known = loadings.get(context) ?? new Map<string | WorkletSource, Promise<void>>();
  const loading = known.get(key) ?? (typeof key === 'string' ? addUrl(context, key) : addSource(context, key));
  loadings.set(context, known.set(key, loading));
  loading.catch(() => known.delete(key));
  return loading;
}
