import { render } from 'preact';
import { keepCorrected } from './actions/correct.js';
import { keepHistory } from './actions/history.js';
import { keepMended } from './actions/mend.js';
import { openFirst } from './actions/open.js';
import { followPlayhead } from './actions/practice.js';
import { keepRemembering } from './actions/remember.js';
import { listenForKeys } from './actions/shortcuts.js';
import { keepPlaying } from './audio/transport.js';
import { keepTrailApart } from './audio/tuner.js';
import { subscribe } from './state.js';
import { App } from './ui/app.js';
import { listenForDrops } from './ui/drop.js';

const root = document.getElementById('studio') as HTMLElement;

keepRemembering();
keepHistory();
keepPlaying();
keepTrailApart();
keepCorrected();
keepMended();
followPlayhead();
listenForKeys();
listenForDrops();
subscribe(() => render(<App />, root));
void openFirst(document.body.dataset.recording);
