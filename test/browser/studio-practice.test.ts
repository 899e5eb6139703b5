// The studio's state and controls: what belongs to a recording, undo, passes, the view, touch and the keyboard.
import { expect } from 'vitest';
import { sandbox } from '../../src/testing/cli.js';
import { assertNear } from '../../src/testing/measures.js';
import { testWithProgram } from '../../src/testing/programs.js';
import { centsOf, openTab, PATIENT, toneFile, visitWith } from './studio-kit.js';

const test = (title, run) => testWithProgram('chromium', title, run);
const visitTone = async (seconds, options = {}) => visitWith('tone.wav', await toneFile(30, seconds), options);
const markersOf = (page) => page.locator('.markers li').allTextContents();

async function press(page, keys) {
  for (const key of keys.split(' ')) await page.keyboard.press(key);
}

async function isOnStage(page, selector) {
  const [stage, { x }] = [
    await page.locator('.stage').boundingBox(),
    await page.locator(`.stage ${selector}`).boundingBox(),
  ];
  return x > stage.x - 15 && x < stage.x + stage.width;
}

test('settings belong to their recording, and two tabs keep each other’s markers', async () => {
  const { page, open, value, button } = await visitTone(6);
  const other = await openTab(page.context(), page.url());
  await other.page.getByRole('heading', { name: 'tone.wav' }).waitFor();
  await press(page, 'm ArrowRight m');
  await other.button('Go to marker 2').waitFor();
  await press(other.page, 's ArrowRight ArrowRight m');
  await button('Go to marker 3').waitFor();
  // The loop and its switch are remembered together.
  const storedIn = (tab) => tab.evaluate(() => JSON.stringify(Object.entries(localStorage).sort()));
  for (const [tab, keys] of [
    [other.page, 'l l'],
    [page, 'l x'],
    [other.page, 'l'],
  ]) {
    await press(tab, keys);
    // The browser takes a moment to show one tab's storage to the other, less than a person takes to change tabs.
    await expect.poll(async () => (await storedIn(page)) === (await storedIn(other.page)), PATIENT).toBe(true);
  }
  await page.reload();
  await button('Go to marker 3').waitFor();
  expect(await page.locator('.stage .loop:not(.off)').count()).toBe(1);
  await press(page, 'u u');
  expect([await value('Tempo'), await value('Semitones')]).toEqual(['95', '2']);

  await open('new.wav', await toneFile(0, 1));
  await page.getByRole('heading', { name: 'new.wav' }).waitFor();
  expect([await value('Tempo'), await value('Semitones'), await markersOf(page)]).toEqual(['100', '0', []]);
  expect(await button('Undo').isDisabled()).toBe(true);
});

test('undo and redo go by gestures, on any keyboard layout', async () => {
  const { page, drag, edge, value, button } = await visitTone(4);
  const device = await page.context().newCDPSession(page);
  const pressRussian = (key, code, modifiers = 0) =>
    device.send('Input.dispatchKeyEvent', { type: 'keyDown', key, code, modifiers });
  await drag(0.25, 0.5);
  await drag(0.5, 0.75);
  await pressRussian('ь', 'KeyM');
  await press(page, 's s');
  const look = async () => [await value('Tempo'), (await markersOf(page)).length, Math.round(await edge('Loop end'))];
  expect(await look()).toEqual(['90', 1, 3]);
  await pressRussian('я', 'KeyZ', 2);
  expect(await look()).toEqual(['95', 1, 3]);
  await press(page, 'Control+z Control+z Control+z');
  expect(await look()).toEqual(['100', 0, 2]);
  await button('Undo').click();
  expect(await page.locator('.loop').count()).toBe(0);
  await press(page, 'Control+y Control+Shift+z');
  await button('Redo').click();
  expect(await look()).toEqual(['100', 1, 3]);
  await press(page, 'f');
  expect(await button('Redo').isDisabled()).toBe(true);
});

test('the first pass is at the set tempo, and the last at the goal that was typed', async () => {
  const { page, value, drag, button } = await visitTone(8);
  await page.getByLabel('Tempo', { exact: true }).fill('70');
  await page.getByLabel('Each pass').check();
  await drag(0.1, 0.1);
  await press(page, 'a');
  await drag(0.3, 0.3);
  await press(page, 'b m u');
  await page.evaluate(() => {
    globalThis.raises = [];
    const tempo = document.querySelector('[aria-label=Tempo]');
    new MutationObserver(() => raises.push([tempo.value, tap.context.currentTime])).observe(tempo, {
      attributeFilter: ['aria-valuetext'],
    });
  });
  await page.getByLabel('Percent to reach').selectText();
  await page.getByLabel('Percent to reach').pressSequentially('80');
  const startTime = await page.evaluate(() => tap.context.currentTime);
  await press(page, 'Space');
  await expect.poll(() => value('Tempo'), PATIENT).toBe('80');
  await page.waitForFunction(() => tap.context.currentTime > raises[1][1] + 2.5);
  const raises = await page.evaluate(() => raises);
  expect(raises.map(([tempo]) => tempo)).toEqual(['75', '80']);
  expect(raises[0][1] - startTime).toBeGreaterThan(1.55 / 0.7);
  // The marker is on B.
  await press(page, '0 1');
  expect(await value('Percent to reach')).toBe('80');
  expect(await button('Loop').getAttribute('aria-pressed')).toBe('true');
  // Undoing the transposition keeps the tempo that was reached.
  await press(page, 'Space Control+z');
  expect([await value('Tempo'), await value('Semitones')]).toEqual(['80', '0']);
});

test('the view follows the playhead and the focus, and a slipped click keeps the loop', async () => {
  const { page, drag, edge, button } = await visitTone(12);
  const { width } = await page.locator('.stage').boundingBox();
  await drag(0.05, 0.1);
  const start = await edge('Loop start');
  await drag(0.5, 0.5 + 7 / width);
  expect(await edge('Loop start')).toBe(start);

  await press(page, '+ + Space');
  await drag(0.995, 0.995);
  await button('Play').waitFor();
  expect(await isOnStage(page, '.handle.start'), 'the view has turned to the end').toBe(false);
  const { width: overviewWidth, x } = await page.locator('.overview').boundingBox();
  const window = await page.locator('.window').boundingBox();
  expect(window.x + window.width - x).toBeCloseTo(overviewWidth, -1);
  await press(page, 'Space');
  expect(await isOnStage(page, '.playhead')).toBe(true);
  await press(page, 'Space ArrowRight ArrowRight ArrowRight ArrowRight ArrowRight ArrowRight');
  await page.getByRole('timer').getByText('0:12.0').waitFor();
  await page.getByRole('slider', { name: 'Loop end' }).focus();
  await press(page, 'Shift+Tab');
  expect(await isOnStage(page, '.handle.start')).toBe(true);

  // From the very end, Play plays.
  await press(page, 'Space');
  await page
    .getByRole('timer')
    .getByText(/0:0[1-5]/)
    .waitFor();
});

test('a failed correction is switched off, and a cancelled analysis can be started again', async () => {
  const { page, open, button, exported } = await visitTone(2);
  await page.getByText('no steady beat').waitFor();
  await page.getByLabel('Correct to a scale').check();
  expect((await exported('Export all')).name).toBe('tone (tuned).wav');
  await page.route('**/worker.js', (route) => route.abort());
  await page.getByLabel('Scale', { exact: true }).selectOption('blues');
  await page.getByRole('alert').waitFor();
  await page.unroute('**/worker.js');
  expect(await page.getByLabel('Correct to a scale').isChecked()).toBe(false);
  const [download] = await Promise.all([page.waitForEvent('download'), button('Export all').press('Enter')]);
  expect(download.suggestedFilename()).toBe('tone (studio).wav');
  expect(await page.locator(':focus').textContent()).toBe('Export all');

  // The second worker is the analysis's, and never loads.
  let workers = 0;
  await page.route('**/worker.js', (route) => ++workers === 2 || route.continue());
  await open('next.wav', await toneFile(0, 2));
  await expect.poll(() => workers, PATIENT).toBe(2);
  await button('Cancel analysis').click();
  await page.getByText('not analysed').waitFor();
  await button('Find the notes and the beat').click();
  await page.getByText('no steady beat').waitFor();
});

test('a note’s move is undone and redone, and an export never lacks it', async () => {
  const { page, button, exported } = await visitTone(2);
  await page.getByText('no steady beat').waitFor();
  const movedCents = () => page.getByRole('slider', { name: 'Note' }).getAttribute('aria-valuenow');
  // The worker that moves notes fails, whether it has been started or not.
  await page.evaluate(() => {
    globalThis.workingPost = Worker.prototype.postMessage;
    Worker.prototype.postMessage = () => {
      throw new Error('No memory.');
    };
  });
  await page.getByRole('slider', { name: 'Note' }).press('ArrowUp');
  await page.getByRole('alert').getByText('Cannot move the note.').waitFor();
  await page.evaluate(() => {
    Worker.prototype.postMessage = workingPost;
  });
  await button('Export all').click();
  await page.getByRole('alert').getByText('Cannot export.').waitFor();
  assertNear(centsOf(await exported('Export all')), 130, 5, 'the pitch of the export');
  await press(page, 'Control+z');
  expect(await movedCents()).toBe('0');
  await press(page, 'Control+y');
  expect(await movedCents()).toBe('100');

  // Nor when the analysis, which finds the remembered note, was cancelled.
  let workers = 0;
  await page.route('**/worker.js', (route) => ++workers === 2 || route.continue());
  await page.reload();
  await expect.poll(() => workers, PATIENT).toBe(2);
  await button('Cancel analysis').click();
  await button('Export all').click();
  expect(await page.locator('.notice').textContent()).toContain('Cannot export.');
  assertNear(centsOf(await exported('Export all')), 130, 5, 'the pitch of the later export');
});

test('the microphone’s errors come and go with it, and its line stays with its recording', async () => {
  const microphonePath = sandbox({ 'voice.wav': await toneFile(200, 4, { bitDepth: 16 }) }).path('voice.wav');
  const { page, open } = await visitTone(4, { microphonePath, colorScheme: 'light' });
  await page.evaluate(() => {
    const { mediaDevices } = navigator;
    const ask = mediaDevices.getUserMedia.bind(mediaDevices);
    mediaDevices.getUserMedia = async () => {
      mediaDevices.getUserMedia = async (wish) => (globalThis.stream = await ask(wish));
      throw new DOMException('', 'NotAllowedError');
    };
  });
  const sungPixels = () =>
    page
      .locator('.stage canvas')
      .first()
      .evaluate((canvas) => {
        const pixels = new Uint32Array(
          canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height).data.buffer,
        );
        return pixels.filter((pixel) => pixel === 0xff7d26c2).length;
      });
  await press(page, 't');
  await page.getByRole('alert').getByText('Allow this page').waitFor();
  await press(page, 't l Space');
  await expect.poll(sungPixels, PATIENT).toBeGreaterThan(100);
  expect(await page.getByRole('alert').count()).toBe(0);
  await open('next.wav', await toneFile(0, 4));
  await page.getByRole('heading', { name: 'next.wav' }).waitFor();
  await page.getByText('no steady beat').waitFor();
  await page.evaluate(() => new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(resolve))));
  expect(await sungPixels()).toBe(0);
  await page.evaluate(() => stream.getTracks()[0].dispatchEvent(new Event('ended')));
  await page.getByRole('alert').getByText('It was unplugged').waitFor();
});

test('at 320 px nothing is covered, and a finger that scrolls leaves a slider alone', async () => {
  const { page, open, value, button } = await visitTone(4, {
    viewport: { width: 320, height: 640 },
    hasTouch: true,
    isMobile: true,
  });
  await open('empty.wav', '');
  await page.getByRole('alert').waitFor();
  await button('Open a file').tap({ trial: true });
  await button('Dismiss').tap();
  const clockRight = await page.getByRole('timer').evaluate((clock) => {
    clock.firstChild.data = '119:59.9';
    const text = new Range();
    text.selectNodeContents(clock);
    return text.getBoundingClientRect().right;
  });
  const original = await button('Hear original').boundingBox();
  expect(clockRight).toBeLessThan(original.x);
  expect(original.x + original.width).toBeLessThanOrEqual(320);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(320);
  await press(page, 'l');
  const rights = await page
    .locator('.deck button')
    .evaluateAll((all) => all.map((each) => each.getBoundingClientRect().right));
  expect(Math.max(...rights)).toBeLessThanOrEqual(312);

  const device = await page.context().newCDPSession(page);
  const slider = page.getByLabel('Tempo', { exact: true });
  async function touch(share, acrossPixels, upPixels) {
    await slider.evaluate((input) => input.scrollIntoView({ block: 'center' }));
    const { x, y, width, height } = await slider.boundingBox();
    const at = (part) => [{ x: x + share * width + part * acrossPixels, y: y + height / 2 - part * upPixels }];
    await device.send('Input.dispatchTouchEvent', { type: 'touchStart', touchPoints: at(0) });
    for (const part of [0.3, 0.6, 1])
      await device.send('Input.dispatchTouchEvent', { type: 'touchMove', touchPoints: at(part) });
    await device.send('Input.dispatchTouchEvent', { type: 'touchEnd', touchPoints: [] });
    return { tempo: Number(await value('Tempo')), scrolledPixels: y - (await slider.boundingBox()).y };
  }
  expect((await touch(0.9, 0, 0)).tempo).toBeGreaterThan(170);
  const { tempo } = await touch(0.5, -100, 0);
  expect(tempo).toBeLessThan(70);
  const scroll = await touch(0.9, 5, 120);
  expect(scroll.tempo).toBe(tempo);
  expect(scroll.scrolledPixels).toBeGreaterThan(50);
});
