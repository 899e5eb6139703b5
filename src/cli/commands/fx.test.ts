import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { PitchShiftPlugin, PluginChain } from '../../plugin/index.js';
import { sandbox } from '../../testing/cli.js';
import { assertNear, assertSameSamples, gainDb, middle, peak, rms } from '../../testing/measures.js';
import { buildMidi } from '../../testing/midi.js';
import { examplePlugin, pluginModule } from '../../testing/plugin-modules.js';
import { testWithFile } from '../../testing/programs.js';
import { joined, silence, sine } from '../../testing/signals.js';
import { spectrumOf, strongestHz } from '../../testing/spectrum.js';
import { buildWav, parseWav } from '../../testing/wav.js';

const sampleRate = 48_000;
const TAKE = [220, 330].map((hz) => sine({ hz, seconds: 1, sampleRate }));
const FILES = {
  'take.wav': buildWav({ sampleRate, channelData: TAKE, format: 'f32' }),
  // A4 from 0.25 s to 0.75 s.
  'song.mid': buildMidi(['32 90 45 7f, 64 45 00']),
  'clipper.ts': readFileSync(examplePlugin('clipper.ts')),
  'synth.ts': readFileSync(examplePlugin('synth.ts')),
};
const DONE = { status: 0, stderr: '' };
const firstSound = (samples) => samples.findIndex((sample) => sample !== 0);

test('a built-in and a TypeScript module give the samples of the library, each with its own flags', () => {
  const box = sandbox(FILES);
  const line = 'fx take.wav out.wav --plugin pitch-shift --set SEMITONES=3st --plugin clipper.ts --set 0=0.25';
  expect(box.glissa(line)).toMatchObject(DONE);
  const plugins = [{ plugin: PitchShiftPlugin, parameters: { semitones: 3 } }];
  const chain = new PluginChain({ sampleRate, channels: 2, plugins });
  const shifted = silence(2, chain.outputFrames(sampleRate));
  chain.write(TAKE);
  chain.end();
  chain.read(shifted);
  const clipped = shifted.map((samples) => samples.map((sample) => Math.max(-0.25, Math.min(0.25, sample))));
  assertSameSamples(parseWav(box.read('out.wav')).channelData, clipped);
});

test('latency is made up for, the tail is exact, and what a plugin prints stays out of a pipe', () => {
  const delay = `line = new Float32Array(20000); at = 0;
    resume() { process.stdout.write('\\x1b[2J' + this.host.transport.bpm + '\\n'); }
    process([input], [output]) {
      input.forEach((sample, frame) => {
        output[frame] = this.line[this.at];
        this.line[this.at] = sample;
        this.at = (this.at + 1) % 20000;
      });
    }`;
  const box = sandbox({ 'late.js': pluginModule(delay, { latencyFrames: 20_000 }), 'package.json': '{}' });
  const { status, stdout, stderr } = box.glissa('fx - - --plugin late.js --tail 0:00.5 --bpm 90', FILES['take.wav']);
  expect([status, stderr]).toEqual([0, expect.stringMatching(/^( \[2J90\n)+$/)]);
  const padded = TAKE.map((samples) => joined([samples, new Float32Array(24_000)]));
  assertSameSamples(parseWav(stdout).channelData, padded);
});

test('the example synthesiser plays a MIDI file on time, for its length and the stated tail', () => {
  const box = sandbox(FILES);
  expect(box.glissa('fx none out.wav --plugin synth.ts --midi song.mid --set release=100')).toMatchObject(DONE);
  const wav = parseWav(box.read('out.wav'));
  expect([wav.sampleRate, wav.channelData.length, wav.frames]).toEqual([48_000, 2, 36_000 + 4800]);
  const [left] = wav.channelData;
  expect(left.findIndex((sample) => Math.abs(sample) > 1e-5)).toBe(12_000);
  assertNear(strongestHz(spectrumOf(left.subarray(12_000, 36_000), sampleRate)), 440, 2, 'pitch');
  expect(peak(left.subarray(-48))).toBeLessThan(0.01);
});

test('MIDI that a plugin sends reaches the next, and the output flags act on the result', () => {
  const octave = `processEvents(events) {
    this.host.sendEvents(events.map(({ offsetFrames, data: [a, b, c] }) => ({ offsetFrames, data: [a, b + 12, c] })));
  }`;
  const box = sandbox({ ...FILES, 'up.mjs': pluginModule(octave, { inputs: 0, outputs: 0 }) });
  const flags = '--duration 1 --tail 0 --sample-rate 16000 --channels 1 --bit-depth float --normalize';
  expect(box.glissa(`fx none out.wav --plugin up.mjs --midi song.mid --plugin synth.ts ${flags}`)).toMatchObject(DONE);
  const { channelData, frames } = parseWav(box.read('out.wav'));
  expect([channelData.length, frames, firstSound(channelData[0])]).toEqual([1, 16_000, 4000]);
  assertNear(strongestHz(spectrumOf(channelData[0], 16_000)), 880, 2, 'pitch');
  assertNear(peak(channelData[0]), 0.9886, 0.001, 'peak');
});

test('--channels 2 lets a stereo plugin take surround sound', () => {
  const surround = buildWav({ sampleRate, channelData: [...TAKE, ...silence(4, sampleRate)] });
  const box = sandbox({ 'in.wav': surround, 'two.js': pluginModule('', { inputs: 2, outputs: 2 }) });
  expect(box.glissa('fx in.wav out.wav --plugin two.js --channels 2')).toMatchObject(DONE);
  const pitches = parseWav(box.read('out.wav')).channelData.map((each) => strongestHz(spectrumOf(each, sampleRate)));
  expect(pitches.map(Math.round)).toEqual([220, 330]);
});

test('NaN becomes silence, with a warning that names the plugin', () => {
  const body = 'process([input], [output]) { output.set(input); if (!this.was) output[5] = NaN; this.was = true; }';
  const box = sandbox({ ...FILES, 'nan.js': pluginModule(body) });
  const { status, stderr } = box.glissa('fx take.wav out.wav --plugin nan.js');
  expect([status, stderr]).toEqual([0, expect.stringContaining('nan.js gave NaN or infinity in 2 samples')]);
  const mended = TAKE.map((samples) => samples.slice().fill(0, 5, 6));
  assertSameSamples(parseWav(box.read('out.wav')).channelData, mended);
});

test.each([
  ['take.wav out.wav', '--plugin is missing'],
  ['take.wav out.wav --plugin reverb', 'Name a built-in (pitch-shift, tune)'],
  ['take.wav out.wav --set key=A --plugin tune', 'Put it after its --plugin'],
  ['take.wav out.wav --plugin tune --set amount=2', 'takes a number from 0 to 1'],
  ['take.wav out.wav --plugin tune --set speed=2', '"glissa plugin info" lists them all'],
  ['take.wav out.wav --plugin clipper.ts --midi song.mid', 'clipper.ts takes no MIDI'],
  ['none out.wav --plugin synth.ts', 'Give --duration or --midi'],
  ['take.wav clipper.ts --format wav --plugin clipper.ts', 'the same file as the plugin'],
  ['none song.mid --format wav --plugin synth.ts --midi song.mid', 'the same file as the MIDI file'],
])('fx %s exits with 2, and changes nothing', (line, message) => {
  const box = sandbox(FILES);
  expect(box.glissa(`fx ${line}`)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
  expect(Object.fromEntries(box.list().map((name) => [name, box.read(name).length]))).toEqual(
    Object.fromEntries(Object.entries(FILES).map(([name, bytes]) => [name, bytes.length])),
  );
});

const EQ = '/usr/lib/vst/3BandEQ-vst.so';
testWithFile(EQ, 'dpf-plugins-vst', "a VST2-compatible EQ's gain is as set", () => {
  const box = sandbox(FILES);
  expect(box.glissa(`fx take.wav out.wav --plugin ${EQ} --set master=0.25`)).toMatchObject(DONE);
  const { channelData, frames } = parseWav(box.read('out.wav'));
  expect(frames).toBe(sampleRate);
  assertNear(gainDb(middle(channelData[0]), middle(TAKE[0])), -12, 0.1, 'gain');
});

const LIMITER = '/usr/lib/vst/lsp-plugins/limiter-stereo.so';
testWithFile(LIMITER, 'lsp-plugins-vst', "a VST2-compatible limiter's output is aligned with its input", () => {
  const click = new Float32Array(24_000).fill(0.25, 12_000, 12_001);
  const box = sandbox({ 'click.wav': buildWav({ sampleRate, channelData: [click, click], format: 'f32' }) });
  expect(box.glissa(`fx click.wav out.wav --plugin ${LIMITER}`)).toMatchObject(DONE);
  const [samples] = parseWav(box.read('out.wav')).channelData;
  expect([samples.length, samples.indexOf(peak(samples))]).toEqual([24_000, 12_000]);
});

const SYNTH = '/usr/lib/vst/Nekobi-vst.so';
testWithFile(SYNTH, 'dpf-plugins-vst', 'a VST2-compatible synthesiser sounds from a MIDI file', () => {
  const box = sandbox(FILES);
  expect(box.glissa(`fx none out.wav --plugin ${SYNTH} --midi song.mid --bit-depth float`)).toMatchObject(DONE);
  const [samples] = parseWav(box.read('out.wav')).channelData;
  expect(peak(samples.subarray(0, 11_500))).toBeLessThan(1e-4);
  expect(rms(samples.subarray(12_000, 36_000))).toBeGreaterThan(0.01);
});
