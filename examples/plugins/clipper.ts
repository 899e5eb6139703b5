import { Plugin, type PluginInfo } from 'glissa/plugin';

export default class Clipper extends Plugin {
  getInfo(): PluginInfo {
    return {
      name: 'Clipper',
      inputs: this.host.channels,
      outputs: this.host.channels,
      parameters: [{ id: 'threshold', name: 'Threshold', min: 0, max: 1, default: 0.5 }],
    };
  }

  override process(inputs: Float32Array[], outputs: Float32Array[]): void {
    const threshold = this.getParameterObject().get('threshold');
    for (const [channel, output] of outputs.entries()) {
      const input = inputs[channel];
      for (let frame = 0; frame < output.length; frame++) {
        output[frame] = Math.max(-threshold, Math.min(threshold, input?.[frame] ?? 0));
      }
    }
  }
}
