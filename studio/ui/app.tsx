import type { VNode } from 'preact';
import { useLayoutEffect } from 'preact/hooks';
import { chooseFile, openFile } from '../actions/open.js';
import { type Recording, state, update } from '../state.js';
import { Button } from './controls.js';
import { ExportCard } from './export-card.js';
import { Help } from './help.js';
import { MusicBar } from './music-bar.js';
import { CorrectionCard, PitchCard, SoundCard, TempoCard } from './sound-cards.js';
import { Keyboard, Overview, Stage } from './timeline.js';
import { Markers, TransportBar } from './transport-bar.js';
import { TunerCard } from './tuner-card.js';

function detailsOf({ tags, sampleRate, channels }: Recording): string {
  const layout = ['mono', 'stereo'][channels - 1] ?? `${channels} channels`;
  return [tags.artist, tags.title, sampleRate ? `${sampleRate / 1000} kHz ${layout}` : layout]
    .filter(Boolean)
    .join(' · ');
}

function takeFile(input: HTMLInputElement): void {
  if (input.files?.[0]) void openFile(input.files[0]);
  // So that the same file can be chosen again.
  input.value = '';
}

function Header(): VNode {
  const { recording, isDark } = state;
  return (
    <header>
      <img src="icon.svg" alt="" />
      <div class="title">
        <h1>{recording?.name ?? 'glissa studio'}</h1>
        <p>{recording && detailsOf(recording)}</p>
      </div>
      <input id="file" type="file" hidden onChange={({ currentTarget }) => takeFile(currentTarget)} />
      <Button label="Open a file" text="Open" kind="primary" onClick={chooseFile} />
      <Button label={isDark ? 'Light theme' : 'Dark theme'} icon="theme" onClick={() => update({ isDark: !isDark })} />
      <Button label="Help and shortcuts" icon="help" onClick={() => update({ showsHelp: true })} />
    </header>
  );
}

function Notice(): VNode {
  const { notice } = state;
  return (
    <div aria-live="polite">
      {notice && (
        <div class={`notice ${notice.kind}`}>
          <p role={notice.kind === 'done' ? undefined : 'alert'}>
            {notice.kind === 'warning' && <b>Warning: </b>}
            {notice.text}
          </p>
          <Button label="Dismiss" icon="close" kind="quiet" onClick={() => update({ notice: undefined })} />
        </div>
      )}
    </div>
  );
}

export function App(): VNode {
  const { recording, isDark, isComparing } = state;
  useLayoutEffect(() => {
    document.documentElement.classList.toggle('dark', isDark);
    document.title = recording ? `${recording.name} · glissa studio` : 'glissa studio';
  }, [recording, isDark]);
  return (
    <main>
      <Header />
      <section class="deck" aria-label="Recording">
        <div class="roll">
          <Keyboard />
          <Stage />
        </div>
        <Overview />
        <TransportBar />
        <MusicBar />
        <Markers />
      </section>
      <div class={isComparing ? 'cards comparing' : 'cards'}>
        <TempoCard />
        <PitchCard />
        <TunerCard />
        <SoundCard />
        <CorrectionCard />
        <ExportCard />
      </div>
      <Notice />
      <Help />
    </main>
  );
}
