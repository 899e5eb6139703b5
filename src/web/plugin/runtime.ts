// Bundled by itself, and loaded from a blob into the page and the worklet. It stands in for `glissa/plugin` there.
import './processors.js';

export * from '../../plugin/index.js';
export { registerPlugin } from './register-plugin.js';
