// The plain controls, each with its label.
import type { ComponentChildren, VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { cancelTask } from '../actions/tasks.js';
import { state, type TaskName } from '../state.js';
import { clamp, type Range } from '../units.js';
import { useSliderTouch } from './slider-touch.js';

export interface Field<Value> {
  readonly label: string;
  readonly value: Value;
  readonly disabled?: boolean;
  onChange(value: Value): void;
}

const ICONS = {
  play: 'M8 5v14l11-7z',
  pause: 'M7 5h3v14H7zM14 5h3v14h-3z',
  start: 'M6 5v14M19 6v12l-9-6z',
  loop: 'M17 3l3 3-3 3M4 12v-2a4 4 0 0 1 4-4h12M7 21l-3-3 3-3M20 12v2a4 4 0 0 1-4 4H4',
  minus: 'M6 12h12',
  plus: 'M6 12h12M12 6v12',
  zoomOut: 'M4 11a7 7 0 1 0 14 0a7 7 0 1 0-14 0M16 16l5 5M8 11h6',
  zoomIn: 'M4 11a7 7 0 1 0 14 0a7 7 0 1 0-14 0M16 16l5 5M8 11h6M11 8v6',
  fit: 'M3 6v12M21 6v12M7 12h10M10 9l-3 3 3 3M14 9l3 3-3 3',
  close: 'M7 7l10 10M17 7L7 17',
  marker: 'M6 21V4h12l-3 4 3 4H6',
  undo: 'M9 14L4 9l5-5M4 9h10a5.5 5.5 0 0 1 0 11h-3',
  redo: 'M15 14l5-5-5-5M20 9H10a5.5 5.5 0 0 0 0 11h3',
  theme: 'M20 14A8 8 0 1 1 10 4a7 7 0 0 0 10 10z',
  help: 'M8.5 9a3.5 3.5 0 1 1 5 3.2c-1 .5-1.5 1.2-1.5 2.3M12 19v.01',
};

interface ButtonProps {
  readonly label: string;
  readonly icon?: keyof typeof ICONS;
  /** Shown in place of the label. A button with an icon shows nothing else by default. */
  readonly text?: string;
  readonly kind?: string;
  readonly pressed?: boolean;
  readonly disabled?: boolean;
  onClick(): void;
}

export function Button({
  label,
  icon,
  text = icon ? '' : label,
  kind,
  pressed,
  disabled,
  onClick,
}: ButtonProps): VNode {
  const name = text === label ? undefined : label;
  return (
    <button
      type="button"
      class={kind}
      aria-label={name}
      title={name}
      aria-pressed={pressed}
      // A button that is truly disabled drops the keyboard's focus.
      aria-disabled={disabled}
      onClick={() => disabled || onClick()}
    >
      {icon && (
        <svg viewBox="0 0 24 24" aria-hidden="true">
          <path d={ICONS[icon]} />
        </svg>
      )}
      {text}
    </button>
  );
}

/** With `isBare`, the label and the value are shown elsewhere. */
export function Slider(props: Field<number> & { range: Range; step?: number; text: string; isBare?: boolean }): VNode {
  const { label, value, disabled, onChange, range, step, text, isBare } = props;
  const handlers = useSliderTouch(value, onChange);
  return (
    <label class="slider">
      {!isBare && <span>{label}</span>}
      <input
        type="range"
        min={range.min}
        max={range.max}
        step={step}
        value={value}
        disabled={disabled}
        aria-label={label}
        aria-valuetext={text}
        {...handlers}
      />
      {!isBare && <span class="value">{text}</span>}
    </label>
  );
}

export function Switch({ label, value, disabled, onChange }: Field<boolean>): VNode {
  return (
    <label class="switch">
      <input type="checkbox" checked={value} disabled={disabled} onChange={() => onChange(!value)} />
      {label}
    </label>
  );
}

/** A whole number, which counts as soon as it is in range. The input keeps its own text, so that a redraw does not undo typing. */
export function NumberField({ label, value, onChange, range }: Field<number> & { range: Range }): VNode {
  const input = useRef<HTMLInputElement>(null);
  useLayoutEffect(() => {
    if (input.current) input.current.valueAsNumber = value;
  }, [value]);
  function take(field: HTMLInputElement): void {
    field.valueAsNumber = Number.isNaN(field.valueAsNumber) ? value : clamp(Math.round(field.valueAsNumber), range);
    onChange(field.valueAsNumber);
  }
  return (
    <input
      ref={input}
      type="number"
      required
      aria-label={label}
      min={range.min}
      max={range.max}
      onInput={({ currentTarget }) => currentTarget.validity.valid && take(currentTarget)}
      onChange={({ currentTarget }) => take(currentTarget)}
    />
  );
}

/** `texts` are shown in place of the choices. */
export function Select(props: Field<string> & { choices: string[]; texts?: string[] }): VNode {
  const { label, value, disabled, onChange, choices, texts = choices } = props;
  return (
    <select
      aria-label={label}
      value={value}
      disabled={disabled}
      onChange={({ currentTarget }) => onChange(currentTarget.value)}
    >
      {choices.map((choice, index) => (
        <option key={choice} value={choice}>
          {texts[index]}
        </option>
      ))}
    </select>
  );
}

export function Choice<Value extends string>(props: Field<Value> & { names: Record<Value, string> }): VNode {
  const { label, value, onChange, names } = props;
  return (
    <fieldset class="choice" aria-label={label}>
      {(Object.keys(names) as Value[]).map((choice) => (
        <label key={choice}>
          <input type="radio" name={label} checked={choice === value} onChange={() => onChange(choice)} />
          {names[choice]}
        </label>
      ))}
    </fieldset>
  );
}

/** Shown while its task runs. The bar sways until the task tells how far it is. */
export function Progress({
  task,
  label,
  onCancel,
}: {
  task: TaskName;
  label: string;
  onCancel?(): void;
}): VNode | null {
  const fraction = state.progress[task];
  if (fraction === undefined) return null;
  return (
    <div class="progress">
      <span>{label}</span>
      <progress aria-label={label} value={fraction || undefined} />
      <Button
        label={`Cancel ${label.toLowerCase()}`}
        text="Cancel"
        kind="quiet"
        onClick={onCancel ?? (() => cancelTask(task))}
      />
    </div>
  );
}

export function Card({ title, aside, children }: { title: string; aside?: VNode; children: ComponentChildren }): VNode {
  return (
    <section class="card">
      <div class="heading">
        <h2>{title}</h2>
        {aside}
      </div>
      {children}
    </section>
  );
}
