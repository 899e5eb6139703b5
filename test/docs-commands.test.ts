// Runs the manual's commands, page by page, as a reader would type them.
import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { decodeAudio } from '../src/formats/index.js';
import { findNotes, trackPitch } from '../src/index.js';
import { CLI_PATH } from '../src/testing/cli.js';
import { blocksOf, found, PAGES, projectFor } from '../src/testing/manual.js';
import { assertNear, gainDb } from '../src/testing/measures.js';
import { testWithProgram } from '../src/testing/programs.js';
import { testUnderWine, WINDOWS_NODE } from '../src/testing/wine.js';

/** Without npm, whose `ci` would build the package again. */
function scriptOf(page) {
  return blocksOf(page, 'sh')
    .join('')
    .replace('npm ci && npm run demo', 'node node_modules/glissa/examples/demo.mjs')
    .replace(/^node /gm, '"$0" ')
    .replaceAll('npx glissa', 'glissa');
}

async function typed(page, { files = {}, before = '', after = '' } = {}) {
  const script = `${before}\n${scriptOf(page)}${after}`;
  // These two pages are for a reader who has no audio yet.
  const box = await projectFor(script.includes('demo.mjs') ? '' : script, files);
  const { status, stdout, stderr } = box.shell(script);
  expect(status, stderr).toBe(0);
  const clipOf = (name) => decodeAudio(box.read(name));
  return { ...box, clipOf, stdout: stdout.toString(), stderr };
}

const secondsOf = ({ channelData, sampleRate }) => channelData[0].length / sampleRate;
const tested = [];
function testPage(page, programs, title, run) {
  tested.push(page);
  testWithProgram(['bash', ...programs], `${page}: ${title}`, () => run(page));
}

testPage('README.md', [], 'the command and the program write the same file', async (page) => {
  const box = await typed(page, { files: { 'slow.mjs': blocksOf(page, 'ts').join('') }, after: '"$0" slow.mjs' });
  expect(box.stderr).toBe('');
  expect(box.read('demo-output/slow-too.flac').equals(box.read('demo-output/slow.flac'))).toBe(true);
});

testPage('docs/install.md', [], 'the first try finds a tempo', async (page) => {
  expect((await typed(page)).stdout).toMatch(/^format +mp3$.*^tempo +[\d.]+ BPM/ms);
});

testPage('docs/guides/practise.md', [], 'the song and its passage are slower', async (page) => {
  const { clipOf } = await typed(page);
  assertNear(secondsOf(await clipOf('slow.mp3')), secondsOf(await clipOf('song.mp3')) / 0.8, 0.001, 'seconds');
  assertNear(secondsOf(await clipOf('solo.mp3')), (3.5 * 100) / 80, 0.05, 'seconds');
});

test('docs/guides/practise.md: the studio serves the song', async () => {
  const [line] = found('docs/guides/practise.md', /^\$ npx glissa (.*)/gm);
  const box = await projectFor(line);
  const child = box.start(`${line} --port 0`);
  onTestFinished(() => void child.kill());
  const [address] = /http\S+/.exec(await once(child.stdout, 'data'));
  expect(box.read('song.mp3').equals(Buffer.from(await (await fetch(`${address}recording`)).arrayBuffer()))).toBe(true);
});

testPage('docs/guides/decks.md', [], 'the warped song has the new tempo', async (page) => {
  const { stdout } = await typed(page, { after: 'glissa info steady.mp3 --bpm --json' });
  assertNear(JSON.parse(stdout).bpm, 120, 0.5, 'BPM');
});

testPage('docs/guides/lecture.md', ['ffmpeg'], 'the subtitles follow the film', async (page) => {
  const box = await typed(page, { before: 'ffmpeg -v error -f lavfi -i color=s=32x16:d=5.9 -i talk.wav talk.mp4' });
  expect(box.read('fast.srt').toString()).toContain('00:00:03,000 --> 00:00:03,600');
  // The rest of a second before the cue shrinks to little more than 0.3.
  const [, start, end] = /:(\d\d,\d+) --> .*:(.*)/.exec(box.read('short.srt').toString());
  const seconds = (text) => Number(text.replace(',', '.'));
  assertNear(seconds(start), (4.5 - 0.7) / 1.5, 0.1, 'start');
  assertNear(seconds(end) - seconds(start), 0.6, 0.002, 'length');
});

testPage('docs/guides/vocal.md', [], 'the take comes out in tune, and a third above', async (page) => {
  const { clipOf } = await typed(page);
  const firstNoteOf = async (name) => findNotes(trackPitch(await clipOf(name)))[0].midi;
  assertNear(await firstNoteOf('robot.wav'), 57, 0.03, 'semitones');
  assertNear(await firstNoteOf('third.wav'), 60, 0.03, 'semitones');
  assertNear(await firstNoteOf('mended.wav'), await firstNoteOf('take.wav'), 0.01, 'semitones');
});

testPage('docs/guides/corpus.md', ['python3'], 'the commands and the Python program run', async (page) => {
  const box = await typed(page, { files: { 'prepare.py': blocksOf(page, 'python').join('\n') } });
  expect(await box.clipOf('perturbed/rate-0.9/b/two.wav')).toMatchObject({ sampleRate: 16_000 });
  mkdirSync(box.path('node_modules/.bin'));
  writeFileSync(box.path('package.json'), '{}');
  symlinkSync(CLI_PATH, box.path('node_modules/.bin/glissa'));
  const { stdout, stderr, status } = box.shell('HOME=$PWD npm_config_offline=true python3 prepare.py');
  expect(status, stderr).toBe(0);
  expect(stdout.toString()).toMatch(/^([ab]\/\w+\.wav [56]\.\d+\n){2}20000\n$/);
});

const gainPlugin = () => ({ 'gain.mjs': blocksOf('docs/guides/plugin.md', 'ts')[0] });

testPage('docs/guides/plugin.md', ['cc'], 'the class and its export both cut by 6 dB', async (page) => {
  const box = await typed(page, { files: gainPlugin() });
  const [song, ...cut] = await Promise.all(['song.mp3', 'quiet.wav', 'check.wav'].map(box.clipOf));
  for (const { channelData } of cut) assertNear(gainDb(channelData[0], song.channelData[0]), -6, 0.01, 'dB');
  expect(existsSync(box.path('public/gain.wam/index.js'))).toBe(true);
});

testUnderWine('docs/guides/plugin.md: the export for Windows carries its Node', async () => {
  const [line] = found('docs/guides/plugin.md', /^\$ npx glissa (.*)/gm);
  const box = await projectFor('', gainPlugin());
  symlinkSync(dirname(WINDOWS_NODE), box.path('node-win-x64'));
  const { status, stderr } = box.glissa(line);
  expect(status, stderr).toBe(0);
  expect(readdirSync(box.path('for-windows/gain.vst3'), { recursive: true }).join()).toContain('node.exe');
});

testWithProgram('cc', 'docs/export.md: the export prints what the page shows', async () => {
  const [line, ...printed] = blocksOf('docs/export.md', 'text')[0].split('\n');
  const { status, stdout, stderr } = (await projectFor(line)).glissa(line.replace('$ glissa', ''));
  expect(status, stderr).toBe(0);
  expect(stdout.toString() + stderr).toBe(printed.join('\n'));
});

/** These run with the tests of the queue and of the drop-ins. */
const ELSEWHERE = ['docs/batch.md', 'docs/drop-ins.md'];
for (const page of PAGES.filter((each) => ![...tested, ...ELSEWHERE].includes(each) && scriptOf(each))) {
  testPage(page, [], 'its commands run without a warning', async () => expect((await typed(page)).stderr).toBe(''));
}
