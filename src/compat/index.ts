export { SoundTouch } from './soundtouch.js';
export { Setting } from './soundtouch-settings.js';
