import type { GlissaError } from '../../../core/errors.js';
import * as abi from '../../generated/vst3.js';
import { pluginFailure } from '../driver.js';
import { applicationAddress } from './application.js';
import { ID_BYTES, idBytes } from './ids.js';
import { PluginObject } from './plugin-object.js';
import { callWithStream } from './stream.js';

const { Vst3Base, Vst3Component, Vst3Connection, Vst3Controller, Vst3Factory } = abi;

/** The IComponent, IAudioProcessor and IEditController of one plugin, from their creation to their release. */
export class Parts {
  readonly component: PluginObject;
  readonly processor: PluginObject;
  /** A plugin without parameters needs none. */
  readonly controller: PluginObject | undefined;
  readonly midiMapping: PluginObject | undefined;
  private readonly factory: PluginObject;
  private readonly name: string;
  /** What undoes each step so far. */
  private readonly undoings: (() => void)[] = [];

  constructor(factory: PluginObject, classId: Uint8Array, name: string) {
    this.factory = factory;
    this.name = name;
    try {
      this.component = this.start(classId, abi.VST3_COMPONENT_ID);
      this.processor = this.need(this.hold(this.component.query(abi.VST3_PROCESSOR_ID)));
      this.controller = this.hold(this.component.query(abi.VST3_CONTROLLER_ID)) ?? this.startController();
      this.midiMapping = this.hold(this.controller?.query(abi.VST3_MIDI_MAPPING_ID));
    } catch (error) {
      this.close();
      throw error;
    }
  }

  failure(action: string): GlissaError {
    return pluginFailure(this.name, action);
  }

  close(): void {
    for (const undo of this.undoings.splice(0).reverse()) undo();
  }

  private need(object: PluginObject | undefined): PluginObject {
    if (object) return object;
    throw this.failure('start. It may need other files of its package');
  }

  private hold(object: PluginObject | undefined): PluginObject | undefined {
    if (object) this.undoings.push(() => object.release());
    return object;
  }

  private start(classId: Uint8Array, id: readonly number[]): PluginObject {
    const create = (answer: Uint8Array): number => this.factory.call(Vst3Factory.create, classId, idBytes(id), answer);
    const created = this.hold(PluginObject.from(create));
    const object = this.need(created?.does(Vst3Base.initialize, applicationAddress()) ? created : undefined);
    this.undoings.push(() => object.call(Vst3Base.terminate));
    return object;
  }

  /** One of a class of its own. It knows only what the component tells it, and the component's state. */
  private startController(): PluginObject | undefined {
    const classId = new Uint8Array(ID_BYTES);
    if (!this.component.does(Vst3Component.controllerId, classId) || !classId.some(Boolean)) return undefined;
    const controller = this.start(classId, abi.VST3_CONTROLLER_ID);
    const [first, second] = [this.component, controller].map((part) => this.hold(part.query(abi.VST3_CONNECTION_ID)));
    if (first && second) {
      this.connect(first, second);
      this.connect(second, first);
    }
    if (controller.call(Vst3Controller.count) === 0) return controller;
    const { result, bytes } = callWithStream(this.component, Vst3Component.save);
    if (result === abi.VST3_OK && bytes.length > 0) callWithStream(controller, Vst3Controller.loadComponent, bytes);
    return controller;
  }

  private connect(from: PluginObject, to: PluginObject): void {
    if (from.does(Vst3Connection.connect, to.address))
      this.undoings.push(() => from.call(Vst3Connection.disconnect, to.address));
  }
}
