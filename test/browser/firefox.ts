// The system's Firefox, headless, over WebDriver BiDi. Playwright drives only its own build of it.
import { spawn } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { launch, type Page } from 'puppeteer-core';
import { afterAll, expect, onTestFinished, vi } from 'vitest';
import { programPath } from '../../src/testing/program-path.js';
import { testWithProgram } from '../../src/testing/programs.js';
import { KIT_PAGE, MICROPHONE_HZ, openSite } from './page.js';

const PATIENCE_MS = 120_000;
const cleanUps: (() => unknown)[] = [];
let launched: Promise<Page> | undefined;

/** Without a sound card Firefox never starts a context. This gives the address of a server with a silent one. */
async function startSoundServer(): Promise<string> {
  const folder = mkdtempSync(join(tmpdir(), 'glissa-test-'));
  const socket = join(folder, 'socket');
  const modules = ['module-null-sink norewinds=1', `module-native-protocol-unix auth-anonymous=1 socket=${socket}`];
  const server = spawn('pulseaudio', ['-n', '--exit-idle-time=-1', ...modules.map((each) => `--load=${each}`)], {
    env: { PATH: process.env.PATH, HOME: folder, XDG_RUNTIME_DIR: folder },
    stdio: 'ignore',
  });
  const closed = new Promise((resolve) => server.on('close', resolve));
  cleanUps.unshift(async () => {
    server.kill();
    await closed;
    rmSync(folder, { recursive: true });
  });
  await vi.waitUntil(() => existsSync(socket), PATIENCE_MS);
  return `unix:${socket}`;
}

async function launchFirefox(): Promise<Page> {
  const browser = await launch({
    browser: 'firefox',
    executablePath: programPath('firefox-esr'),
    timeout: PATIENCE_MS,
    env: { ...process.env, PULSE_SERVER: await startSoundServer() },
    extraPrefsFirefox: {
      'media.autoplay.default': 0,
      'media.navigator.permission.disabled': true,
      'media.navigator.streams.fake': true,
      'media.navigator.audio.fake_frequency': MICROPHONE_HZ,
    },
  });
  cleanUps.unshift(() => browser.close());
  return (await browser.pages())[0];
}

afterAll(async () => {
  for (const cleanUp of cleanUps) await cleanUp();
});

/** BiDi carries no typed arrays, so this turns those in a value into text, and back. It runs on both sides. */
function flipArrays(value) {
  if (ArrayBuffer.isView(value)) {
    const bytes = new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
    const base64 = globalThis.Buffer?.from(bytes).toString('base64') ?? bytes.toBase64();
    return { arrayType: value[Symbol.toStringTag], base64 };
  }
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map(flipArrays);
  if (!value.arrayType) return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, flipArrays(each)]));
  const bytes = globalThis.Buffer?.from(value.base64, 'base64') ?? Uint8Array.fromBase64(value.base64);
  return new globalThis[value.arrayType](new Uint8Array(bytes).buffer);
}

/** As `testInPage`, with a page that has only `evaluate`. */
export function testInFirefox(title: string, run, programs: string[] = []): void {
  testWithProgram(['firefox-esr', 'pulseaudio', ...programs], title, async () => {
    launched ??= launchFirefox();
    const page = await launched;
    const errors: string[] = [];
    page.on('pageerror', (error) => errors.push(String(error)));
    onTestFinished(() => {
      page.removeAllListeners('pageerror');
      expect(errors).toEqual([]);
    });
    await page.goto((await openSite({ '/index.html': { body: KIT_PAGE } })).origin);
    await run({
      async evaluate(action, given) {
        const call = new Function(
          'given',
          `${flipArrays}; return Promise.resolve((${action})(flipArrays(given))).then(flipArrays);`,
        );
        return flipArrays(await page.evaluate(call, flipArrays(given)));
      },
    });
  });
}
