import { nearestNote } from 'glissa';
import type { VNode } from 'preact';
import { heardHz, toggleListening } from '../audio/tuner.js';
import { nameOf } from '../music/key.js';
import { state, update } from '../state.js';
import { signedText } from '../units.js';
import { Card, NumberField, Switch } from './controls.js';
import { useLive } from './hooks.js';

const IN_TUNE_CENTS = 5;
/** From baroque pitch to a semitone above concert pitch. */
const REFERENCE_HZ = { min: 415, max: 466 };

function Reading(): VNode {
  const hz = useLive(heardHz);
  const note = hz > 0 ? nearestNote(hz, { referenceHz: state.referenceHz }) : undefined;
  const idle = state.isListening ? 'sing or play a note' : 'switch on the microphone';
  return (
    <div class={note && Math.abs(note.cents) <= IN_TUNE_CENTS ? 'tuner true' : 'tuner'}>
      <div class="dial">
        <p>
          <b>{note ? nameOf(note.midi) : '–'}</b>
          <span>{note ? `${signedText(Math.round(note.cents))} cents · ${hz.toFixed(1)} Hz` : idle}</span>
        </p>
      </div>
      <div class="gauge">{note && <i style={{ left: `${50 + note.cents}%` }} />}</div>
    </div>
  );
}

export function TunerCard(): VNode {
  return (
    <Card title="Tuner" aside={<Switch label="Microphone" value={state.isListening} onChange={toggleListening} />}>
      <Reading />
      <div class="line">
        A4 is
        <NumberField
          label="A4 in Hz"
          range={REFERENCE_HZ}
          value={state.referenceHz}
          onChange={(referenceHz) => update({ referenceHz })}
        />
        Hz
      </div>
    </Card>
  );
}
