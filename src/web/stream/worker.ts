// The worker that fetches and decodes a player's files.
import { GlissaError, toErrorData } from '../../core/errors.js';
import { useBrowserDecoders } from './browser-decoder.js';
import type { FromWorker, ToWorker } from './messages.js';
import { SourceLoader } from './source-loader.js';

/** A policy's report of a fetch that it refused comes just after the fetch has failed. */
const REPORT_MS = 20;

const loaders: SourceLoader[] = [];
let isRefusedByPolicy = false;

function post(message: FromWorker): void {
  if (message.type === 'error' && message.error.code === 'IO') {
    setTimeout(
      () => postMessage(isRefusedByPolicy ? { ...message, error: toErrorData(refusal()) } : message),
      REPORT_MS,
    );
    return;
  }
  const transfer = message.type === 'piece' ? message.channelData.map(({ buffer }) => buffer) : [];
  postMessage(message, { transfer });
}

function refusal(): GlissaError {
  return new GlissaError(
    'IO',
    "The content security policy refuses the file's address. Add its origin to connect-src.",
  );
}

useBrowserDecoders();
addEventListener('securitypolicyviolation', ({ effectiveDirective }) => {
  isRefusedByPolicy ||= effectiveDirective === 'connect-src';
});
addEventListener('message', ({ data }: MessageEvent<ToWorker>) => {
  if (data.type === 'want') {
    for (const loader of loaders) loader.want(data.bufferPlan, data.serial, data.retries);
    return;
  }
  const loader = new SourceLoader(data.source, post);
  loaders.push(loader);
  loader.open(data.file);
});
