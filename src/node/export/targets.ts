// The systems that an export can be for.
import { GlissaError, named, phrase, show } from '../../core/errors.js';

export interface Target {
  readonly name: 'linux-x64' | 'win-x64';
  readonly title: string;
  /** As `process.platform` has it. */
  readonly platform: string;
  /** In shim/system. */
  readonly source: string;
  readonly flags: readonly string[];
  readonly libraryEnding: string;
  /** Within a VST3 bundle's Contents. */
  readonly bundleFolder: string;
  readonly bundleEnding: string;
  readonly nodeName: string;
  /** Where DAWs look. */
  readonly places: Readonly<Record<'clap' | 'vst2' | 'vst3', string>>;
}

export const TARGETS: readonly Target[] = [
  {
    name: 'linux-x64',
    title: 'Linux',
    platform: 'linux',
    source: 'linux.c',
    // With hidden names that bind within the library, several exports can share a process.
    flags: ['-fPIC', '-pthread', '-fvisibility=hidden', '-Wl,-Bsymbolic,-z,now', '-lm', '-ldl'],
    libraryEnding: '.so',
    bundleFolder: `${process.arch === 'arm64' ? 'aarch64' : 'x86_64'}-linux`,
    bundleEnding: '.so',
    nodeName: 'node',
    places: { clap: '~/.clap', vst2: '~/.vst', vst3: '~/.vst3' },
  },
  {
    name: 'win-x64',
    title: 'Windows',
    platform: 'win32',
    source: 'windows.c',
    // So that it needs none of the compiler's own libraries.
    flags: ['-static', '-s'],
    libraryEnding: '.dll',
    bundleFolder: 'x86_64-win',
    bundleEnding: '.vst3',
    nodeName: 'node.exe',
    places: {
      clap: 'C:\\Program Files\\Common Files\\CLAP',
      vst2: "the DAW's VST2 folder, such as C:\\Program Files\\VSTPlugins",
      vst3: 'C:\\Program Files\\Common Files\\VST3',
    },
  },
];

/** Without a name, this machine's. */
export function targetOf(name: string | undefined): Target {
  const target = TARGETS.find((each) => (name === undefined ? isThisSystem(each) : each.name === name));
  if (target) return target;
  const isMac = name === undefined ? process.platform === 'darwin' : /mac|darwin|osx/i.test(name);
  const system = isMac ? 'macOS' : show(name ?? process.platform);
  const message = phrase`Plugins cannot be exported for ${system}. ${named('target')} takes ${TARGETS.map((each) => each.name).join(' or ')}.`;
  throw new GlissaError(isMac || name === undefined ? 'UNSUPPORTED' : 'BAD_OPTION', message);
}

export function isThisSystem({ platform }: Target): boolean {
  return platform === process.platform;
}
