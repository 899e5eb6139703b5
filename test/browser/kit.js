// What the tests' functions find in their page, as the globals `glissa` and `kit`.
import * as glissa from '../../dist/web.js';

const sampleRate = 48_000;
const BLOCK_FRAMES = 128;

const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
const next = (target, type) => new Promise((resolve) => target.addEventListener(type, resolve, { once: true }));
const clipOf = (samples) => ({ sampleRate, channelData: [samples] });
const offline = (seconds, channels = 1) => new OfflineAudioContext(channels, seconds * sampleRate, sampleRate);

/** Waits by the context's clock, so that a slow machine changes nothing. */
async function until(context, time) {
  while (context.currentTime < time) await sleep(2);
}

/** Runs `action` in mid-render, at the block that starts at or before `time`. Firefox cannot. */
function at(context, time, action) {
  const frame = BLOCK_FRAMES * Math.floor((time * sampleRate + 0.5) / BLOCK_FRAMES);
  context.suspend((frame - 0.5) / sampleRate).then(async () => {
    try {
      await action();
    } finally {
      context.resume();
    }
  });
}

function bufferOf(samples) {
  const buffer = new AudioBuffer({ sampleRate, length: samples.length });
  buffer.copyToChannel(samples, 0);
  return buffer;
}

/** A player in an offline context. `render` gives its sound, its events, and its playhead at each millisecond. */
async function offlinePlayer(samples, seconds, options = {}) {
  const context = offline(seconds);
  const player = await glissa.StretchPlayer.create(context, { source: samples && bufferOf(samples), ...options });
  player.connect(context.destination);
  const events = [];
  for (const type of ['ended', 'waiting', 'error']) player.addEventListener(type, () => events.push(type));
  async function render() {
    const sound = (await context.startRendering()).getChannelData(0);
    const positions = Float64Array.from({ length: 1000 * seconds }, (_, ms) => player.positionAt(ms / 1000));
    return { sound, events, positions };
  }
  return { context, player, events, render, at: (time, action) => at(context, time, action) };
}

/** Records `node` in real time. The function returned gives the sound so far, from the context's time 0. */
async function record(node) {
  const { context } = node;
  await context.audioWorklet.addModule('/test/browser/probes.js');
  const recorder = new AudioWorkletNode(context, 'recorder');
  node.connect(recorder).connect(context.destination);
  await ask(recorder);
  return () => ask(recorder);
}

/** A context for a page under test. The global `heard` gives the left and the right of what it has played. */
async function recordedContext() {
  const context = new AudioContext({ sampleRate });
  const destination = new GainNode(context, { channelCount: 2, channelCountMode: 'explicit' });
  const splitter = destination.connect(context.createChannelSplitter(2));
  const sides = await Promise.all([0, 1].map((side) => record(splitter.connect(new GainNode(context), side))));
  Object.assign(globalThis, { context, heard: () => Promise.all(sides.map((side) => side())) });
  return Object.defineProperty(context, 'destination', { value: destination });
}

function ask({ port }) {
  return new Promise((resolve) => {
    port.onmessage = ({ data }) => resolve(data);
    port.postMessage(0);
  });
}

/** What `action` throws or rejects with. */
async function failure(action) {
  try {
    await action();
    return 'no error';
  } catch ({ name, code, message }) {
    return `${name} ${code}: ${message}`;
  }
}

/** The first channel of a rendering from `offset` on, and the player's events. */
async function renderSource({ source, seconds, offset = 0, sampleRate = 48_000 }) {
  const context = new OfflineAudioContext(1, seconds * sampleRate, sampleRate);
  const player = await glissa.StretchPlayer.create(context, { source });
  const { durationSeconds } = player;
  const events = [];
  for (const type of ['waiting', 'estimate', 'error'])
    player.addEventListener(type, ({ error }) => events.push(error ? `${error.code}: ${error.message}` : type));
  player.connect(context.destination);
  player.start(0, offset);
  const sound = (await context.startRendering()).getChannelData(0);
  player.close();
  return { sound, events, durationSeconds, lastDurationSeconds: player.durationSeconds };
}

function largestDifference(a, b) {
  return a.reduce((most, sample, at) => Math.max(most, Math.abs(sample - b[at])), 0);
}

const kit = {
  largestDifference,
  renderSource,
  ask,
  at,
  bufferOf,
  clipOf,
  failure,
  next,
  offline,
  offlinePlayer,
  record,
  recordedContext,
  sampleRate,
  sleep,
  until,
};
Object.assign(globalThis, { glissa, kit });
