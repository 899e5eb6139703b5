import type { VNode } from 'preact';
import { changeCorrection, stopCorrecting } from '../actions/correct.js';
import { changeSound, nudge, RANGES } from '../actions/sound.js';
import { ENGINE_LABELS, ENGINES } from '../engines.js';
import { chosenScale, detectedScale } from '../music/key.js';
import { KEYS, MODES, scaleName, tonicName, transposed } from '../music/scales.js';
import { type Sound, type State, state, UNCHANGED, update } from '../state.js';
import { signedText } from '../units.js';
import { Button, Card, Choice, NumberField, Progress, Select, Slider, Switch } from './controls.js';

const INTERVALS = [
  'minor second',
  'major second',
  'minor third',
  'major third',
  'fourth',
  'tritone',
  'fifth',
  'minor sixth',
  'major sixth',
  'minor seventh',
  'major seventh',
  'octave',
];

interface DialProps {
  readonly name: 'tempoPercent' | 'semitones';
  readonly label: string;
  readonly step: number;
  readonly stepLabels: readonly [string, string];
  readonly figure: string;
  readonly unit: string;
  readonly detail: string;
}

function Dial({ name, label, step, stepLabels, figure, unit, detail }: DialProps): VNode {
  return (
    <>
      <div class="dial">
        <Button label={stepLabels[0]} icon="minus" onClick={() => nudge(name, -step)} />
        <p>
          <b>
            {figure}
            <small>{unit}</small>
          </b>
          <span>{detail}</span>
        </p>
        <Button label={stepLabels[1]} icon="plus" onClick={() => nudge(name, step)} />
      </div>
      <Slider
        label={label}
        isBare
        range={RANGES[name]}
        value={state.sound[name]}
        text={figure + unit}
        onChange={(value) => changeSound({ [name]: value })}
      />
    </>
  );
}

function Reset({ label, names }: { label: string; names: readonly (keyof Sound)[] }): VNode {
  const changes = Object.fromEntries(names.map((name) => [name, UNCHANGED[name]]));
  const isUnchanged = names.every((name) => state.sound[name] === UNCHANGED[name]);
  return <Button label={label} text="Reset" kind="quiet" disabled={isUnchanged} onClick={() => changeSound(changes)} />;
}

function beatText({ analysis, sound, progress }: State): string {
  if (!analysis) return (progress.open ?? progress.analyse) === undefined ? 'not analysed' : '… BPM';
  if (analysis.bpm === undefined) return 'no steady beat';
  const now = `${Math.round((analysis.bpm * sound.tempoPercent) / 100)} BPM`;
  return sound.tempoPercent === 100 ? now : `${now}, from ${Math.round(analysis.bpm)}`;
}

export function TempoCard(): VNode {
  const { sound, trainer } = state;
  const train = (changes: Partial<State['trainer']>): void => update({ trainer: { ...trainer, ...changes } });
  return (
    <Card title="Tempo" aside={<Reset label="Reset tempo" names={['tempoPercent']} />}>
      <Dial
        name="tempoPercent"
        label="Tempo"
        step={5}
        stepLabels={['Slower', 'Faster']}
        figure={`${sound.tempoPercent}`}
        unit="%"
        detail={beatText(state)}
      />
      <div class="line">
        <Switch label="Each pass +" value={trainer.isOn} onChange={(isOn) => train({ isOn })} />
        <NumberField
          label="Percent to add"
          range={{ min: 1, max: 25 }}
          value={trainer.stepPercent}
          onChange={(stepPercent) => train({ stepPercent })}
        />
        % to
        <NumberField
          label="Percent to reach"
          range={RANGES.tempoPercent}
          value={trainer.goalPercent}
          onChange={(goalPercent) => train({ goalPercent })}
        />
        %
      </div>
    </Card>
  );
}

/** As "A minor, from G minor". */
function keyText(semitones: number): string | undefined {
  const scale = detectedScale();
  if (!scale) return undefined;
  return semitones % 12 ? `${scaleName(transposed(scale, semitones))}, from ${scaleName(scale)}` : scaleName(scale);
}

export function PitchCard(): VNode {
  const { semitones, cents } = state.sound;
  const interval = semitones
    ? `${INTERVALS[Math.abs(semitones) - 1]} ${semitones > 0 ? 'up' : 'down'}`
    : 'original key';
  return (
    <Card title="Pitch" aside={<Reset label="Reset pitch" names={['semitones', 'cents']} />}>
      <Dial
        name="semitones"
        label="Semitones"
        step={1}
        stepLabels={['Lower', 'Higher']}
        figure={signedText(semitones)}
        unit=" st"
        detail={keyText(semitones) ?? interval}
      />
      <Slider
        label="Cents"
        range={RANGES.cents}
        value={cents}
        text={signedText(cents)}
        onChange={(value) => changeSound({ cents: value })}
      />
    </Card>
  );
}

export function SoundCard(): VNode {
  const { engine, preserveFormants, formantSemitones } = state.sound;
  const { label, movesFormants } = ENGINES[engine];
  return (
    <Card
      title="Sound"
      aside={
        <Choice
          label="Engine"
          names={ENGINE_LABELS}
          value={engine}
          onChange={(value) => changeSound({ engine: value })}
        />
      }
    >
      <Switch
        label={movesFormants ? 'Keep formants' : `Keep formants (not with ${label})`}
        value={preserveFormants && movesFormants}
        disabled={!movesFormants}
        onChange={(value) => changeSound({ preserveFormants: value })}
      />
      <Slider
        label="Formants"
        range={RANGES.formantSemitones}
        step={0.5}
        value={formantSemitones}
        text={`${signedText(formantSemitones)} st`}
        disabled={!movesFormants}
        onChange={(value) => changeSound({ formantSemitones: value })}
      />
      <Slider
        label="Volume"
        range={{ min: 0, max: 100 }}
        value={state.volumePercent}
        text={`${state.volumePercent}%`}
        onChange={(volumePercent) => update({ volumePercent })}
      />
    </Card>
  );
}

export function CorrectionCard(): VNode {
  const { isOn, retuneMs, usesTunerA4 } = state.correction;
  const { tonic, mode } = chosenScale();
  const ownHz = state.analysis?.key?.referenceHz;
  const isStreamed = state.recording !== undefined && !state.recording.clip;
  const hint = isStreamed
    ? 'This recording is too long for notes and correction.'
    : 'For one voice. Give the key as recorded.';
  return (
    <Card
      title="Correction"
      aside={
        <Switch
          label="Correct to a scale"
          value={isOn}
          disabled={isStreamed}
          onChange={(value) => changeCorrection({ isOn: value })}
        />
      }
    >
      <div class="line">
        <Select
          label="Key"
          choices={KEYS}
          texts={KEYS.map((_, tonic) => tonicName({ tonic, mode }))}
          value={KEYS[tonic]}
          disabled={mode === 'chromatic'}
          onChange={(value) => changeCorrection({ key: value })}
        />
        <Select
          label="Scale"
          choices={Object.keys(MODES)}
          value={mode}
          onChange={(value) => changeCorrection({ mode: value })}
        />
      </div>
      <Slider
        label="Retune"
        range={{ min: 0, max: 400 }}
        step={10}
        value={retuneMs}
        text={retuneMs ? `${retuneMs} ms` : 'hard'}
        onChange={(value) => changeCorrection({ retuneMs: value })}
      />
      {ownHz !== undefined && (
        <Switch
          label={`Keep its own A4, ${ownHz.toFixed(1)} Hz`}
          value={!usesTunerA4}
          onChange={(value) => changeCorrection({ usesTunerA4: !value })}
        />
      )}
      {state.progress.correct === undefined && ownHz === undefined && <p class="hint">{hint}</p>}
      <Progress task="correct" label="Correcting" onCancel={stopCorrecting} />
    </Card>
  );
}
