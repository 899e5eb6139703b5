// Drives the built studio in Chromium.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { afterAll, expect, onTestFinished } from 'vitest';
import { decodeAudio, encodeAudio } from '../../src/formats/index.js';
import { trackPitch } from '../../src/index.js';
import { launchChromium } from '../../src/testing/browser.js';
import { sandbox } from '../../src/testing/cli.js';
import { peak } from '../../src/testing/measures.js';
import { harmonicTone, scaled } from '../../src/testing/signals.js';

export const SAMPLE_RATE = 44_100;
export const PATIENT = { timeout: 20_000, interval: 25 };

/** `cents` above A3, at a peak of `level`. */
export function toneFile(cents, seconds, options = {}, level = 0.5) {
  const tone = harmonicTone({ hz: 220 * 2 ** (cents / 1200), seconds, sampleRate: SAMPLE_RATE });
  return encodeAudio({ sampleRate: SAMPLE_RATE, channelData: [scaled(tone, level / peak(tone))] }, options);
}

/** The median pitch, in cents above A3. */
export function centsOf(clip) {
  const hz = trackPitch(clip).hz.sort();
  return 1200 * Math.log2(hz[hz.length >> 1] / 220);
}

/** Runs in the page, and listens in on what goes to the speakers. */
function tapSpeakers() {
  const { connect } = AudioNode.prototype;
  AudioNode.prototype.connect = function (target) {
    if (target instanceof AudioDestinationNode) {
      globalThis.tap = connect.call(this, new AnalyserNode(this.context, { fftSize: 8192 }));
    }
    return connect.call(this, target);
  };
}

let shared: ReturnType<typeof launchChromium> | undefined;

afterAll(async () => (await shared)?.close());

/** With storage of its own. Only a microphone needs a browser of its own too. */
export async function visit(address, { microphonePath = undefined, ...options } = {}) {
  if (!microphonePath) shared ??= launchChromium();
  const browser = await (microphonePath ? launchChromium(microphonePath) : shared);
  const context = await browser.newContext(options);
  onTestFinished(() => (microphonePath ? browser : context).close());
  return openTab(context, address);
}

/** The studio as the command serves it, with one file open. */
export async function visitWith(name, bytes, options = {}) {
  const server = sandbox({ [name]: bytes }).start(`studio ${name} --port 0`);
  onTestFinished(() => void server.kill());
  const [output] = await once(server.stdout, 'data');
  const studio = await visit(/http\S+/.exec(output)[0], options);
  await studio.page.getByRole('heading', { name }).waitFor();
  return studio;
}

export async function openTab(context, address) {
  const page = await context.newPage();
  const faults = [];
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('console', (message) => message.type() === 'error' && faults.push(message.text()));
  page.on(
    'request',
    (request) => request.url().startsWith(address) || request.url().startsWith('blob:') || faults.push(request.url()),
  );
  await page.addInitScript(tapSpeakers);
  await page.goto(address);
  const button = (name) => page.getByRole('button', { name, exact: true });

  async function heardCents() {
    const [sampleRate, samples] = await page.evaluate(() => {
      const block = new Float32Array(tap.fftSize);
      tap.getFloatTimeDomainData(block);
      return [tap.context.sampleRate, Array.from(block)];
    });
    return centsOf({ sampleRate, channelData: [Float32Array.from(samples)] });
  }
  return {
    page,
    faults,
    button,
    value: (label) => page.getByLabel(label, { exact: true }).inputValue(),
    open: (name, bytes) => page.setInputFiles('#file', { name, mimeType: '', buffer: Buffer.from(bytes) }),
    drop: (name, bytes) =>
      page.evaluate(
        ([name, bytes]) => {
          const dataTransfer = new DataTransfer();
          dataTransfer.items.add(new File([bytes], name));
          document.body.dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true }));
        },
        [name, bytes],
      ),
    hear: (cents) => expect.poll(async () => Math.abs((await heardCents()) - cents), PATIENT).toBeLessThan(3),
    edge: async (name) => Number(await page.getByRole('slider', { name }).getAttribute('aria-valuenow')),
    /** Between two shares of the stage's width. */
    async drag(from, to, yPixels = 100) {
      const { x, y, width } = await page.locator('.stage').boundingBox();
      await page.mouse.move(x + from * width, y + yPixels);
      await page.mouse.down();
      await page.mouse.move(x + to * width, y + yPixels, { steps: 2 });
      await page.mouse.up();
    },
    /** With a finger, between two shares of the stage's width. */
    async swipe(from, to, upPixels = 0) {
      const { x, y, width } = await page.locator('.stage').boundingBox();
      const device = await page.context().newCDPSession(page);
      const touch = (type, touchPoints) => device.send('Input.dispatchTouchEvent', { type, touchPoints });
      const at = (share) => [{ x: x + (from + share * (to - from)) * width, y: y + 150 - share * upPixels }];
      await touch('touchStart', at(0));
      for (const share of [0.3, 0.6, 1]) await touch('touchMove', at(share));
      await touch('touchEnd', []);
    },
    async exported(name) {
      const [download] = await Promise.all([page.waitForEvent('download'), button(name).click()]);
      return { name: download.suggestedFilename(), ...(await decodeAudio(readFileSync(await download.path()))) };
    },
  };
}
