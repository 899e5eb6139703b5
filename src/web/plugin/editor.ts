// The editor of a plugin that has none of its own. The plugin's words only ever enter it as text.

import type { PluginEditor } from '../../plugin/calls.js';
import type { ParameterInfo } from '../../plugin/info.js';
import type { HostedPlugin } from '../../plugin/plugin.js';
import { denormalize, normalize } from './wam-api.js';

const STYLE = `
:host { display: block; color-scheme: light dark; font: 14px/1.4 system-ui, sans-serif; }
[role=group] {
  display: grid; grid-template-columns: fit-content(40%) minmax(3em, 1fr) 6.5em; gap: 0.6em 0.9em; align-items: center;
  box-sizing: border-box; max-width: 36em; padding: 1em; border: 1px solid #8888; border-radius: 0.5em;
  background: Canvas; color: CanvasText; overflow-wrap: anywhere;
}
strong { grid-column: 1 / -1; }
select { grid-column: 2 / -1; }
select, input { box-sizing: border-box; width: 100%; margin: 0; font: inherit; }
select, [type=text] { padding: 0.2em 0.4em; }
[type=text] { text-align: right; font-variant-numeric: tabular-nums; }`;

/** The controls of one parameter, and how to make them show its value. */
interface Row {
  readonly elements: readonly HTMLElement[];
  show(): void;
}

function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]>,
): HTMLElementTagNameMap[Tag] {
  return Object.assign(document.createElement(tag), properties);
}

function labelled(control: HTMLElement, id: string, name: string): HTMLElement[] {
  control.id = id;
  return [element('label', { htmlFor: id, textContent: name }), control];
}

function menu(names: readonly string[]): HTMLSelectElement {
  const select = element('select', {});
  select.append(...names.map((textContent) => element('option', { textContent })));
  return select;
}

function choiceRow(hosted: HostedPlugin, { id, name, min, choices = [] }: ParameterInfo, key: string): Row {
  const select = menu(choices);
  select.onchange = () => hosted.host.automate(id, min + select.selectedIndex);
  return {
    elements: labelled(select, key, name),
    show() {
      select.selectedIndex = Math.round(hosted.getParameterObject().get(id) - min);
    },
  };
}

function sliderRow(hosted: HostedPlugin, parameter: ParameterInfo, key: string): Row {
  const { id, name } = parameter;
  const isLog = parameter.scale === 'log';
  const { min, max, step } = isLog ? { min: 0, max: 1, step: undefined } : parameter;
  const parameters = hosted.getParameterObject();
  const slider = element('input', { type: 'range', min: `${min}`, max: `${max}`, step: `${step ?? 'any'}` });
  const field = element('input', { type: 'text', ariaLabel: `${name} value`, autocomplete: 'off', spellcheck: false });
  let isTyping = false;
  const show = (): void => {
    slider.valueAsNumber = isLog ? normalize(parameter, parameters.get(id)) : parameters.get(id);
    slider.ariaValueText = parameters.format(id);
    if (!isTyping) field.value = parameters.format(id);
  };
  const endTyping = (): void => {
    const value = isTyping ? parameters.parse(id, field.value) : undefined;
    isTyping = false;
    if (value !== undefined) hosted.host.automate(id, value);
    show();
  };
  slider.oninput = () =>
    hosted.host.automate(id, isLog ? denormalize(parameter, slider.valueAsNumber) : slider.valueAsNumber);
  field.oninput = () => {
    isTyping = true;
  };
  field.onchange = endTyping;
  field.onblur = endTyping;
  return { elements: [...labelled(slider, key, name), field], show };
}

function presetRow(hosted: HostedPlugin): Row {
  const parameters = hosted.getParameterObject();
  const select = menu(['–', ...parameters.presets]);
  select.onchange = () => {
    const { selectedIndex } = select;
    if (selectedIndex > 0) parameters.loadPreset(selectedIndex - 1);
    select.selectedIndex = selectedIndex;
  };
  return {
    elements: parameters.presets.length > 0 ? labelled(select, 'preset', 'Preset') : [],
    /** Once a parameter has moved, the preset no longer holds. */
    show() {
      select.selectedIndex = 0;
    },
  };
}

export function defaultEditor(hosted: HostedPlugin): PluginEditor {
  return {
    mount(parent: HTMLElement) {
      const { name } = hosted.getInfo();
      const parameters = hosted.getParameterObject();
      const preset = presetRow(hosted);
      const rows = parameters.list.map((parameter, index) =>
        (parameter.choices ? choiceRow : sliderRow)(hosted, parameter, `parameter-${index}`),
      );
      for (const row of rows) row.show();
      const group = element('div', { role: 'group', ariaLabel: name });
      group.append(element('strong', { textContent: name }), ...[preset, ...rows].flatMap((row) => row.elements));
      // A shadow root keeps the page's styles and ids apart, and no content security policy refuses a sheet made so.
      const frame = element('div', {});
      const sheet = new CSSStyleSheet();
      sheet.replaceSync(STYLE);
      const root = frame.attachShadow({ mode: 'open' });
      root.adoptedStyleSheets = [sheet];
      root.append(group);
      parent.append(frame);
      const unsubscribe = parameters.subscribe((id) => {
        rows[parameters.indexOf(id)].show();
        preset.show();
      });
      return () => {
        unsubscribe();
        frame.remove();
      };
    },
  };
}
