// The main tests of the nodes once more, in one Firefox.
import { testInFirefox } from './firefox.js';
import { useBrowser } from './page.js';

useBrowser(testInFirefox);
await import('./player.test.js');
await import('./transport.test.js');
await import('./deck.test.js');
await import('./live.test.js');
