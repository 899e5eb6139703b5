// Exports in a real DAW: Ardour, without its windows.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { exportFolder, fromRoot } from '../../testing/exports.js';
import { testWithFile } from '../../testing/programs.js';

const { path, exportOnce } = exportFolder();
const ARDOUR = '/usr/lib/ardour7';
const FORMATS = {
  vst2: { scanner: `${ARDOUR}/ardour-vst-scanner`, ending: '.so', type: 'LXVST' },
  vst3: { scanner: `${ARDOUR}/ardour-vst3-scanner`, ending: '.vst3', type: 'VST3' },
};

/** A meter falls slowly, so a level can only rise. It is read once the sound has reached it. */
const PRELUDE = `
  local file, peak = io.open("results", "w"), -200
  local function report(number) file:write(number, " ") file:flush() end
  local function report_level(route)
    local before, rises = peak, 0
    for _ = 1, 1000 do
      ARDOUR.LuaAPI.usleep(20000)
      peak = math.max(peak, route:peak_meter():meter_level(0, ARDOUR.MeterType.MeterMaxPeak))
      if peak > before + 1 then rises = rises + 1 end
      if rises == 15 then break end
    end
    report(peak)
  end
  local function bus_with(name, type, sample_rate)
    create_session("session", "session", sample_rate)
    local route = Session:new_audio_route(2, 2, nil, 1, "bus", ARDOUR.PresentationInfo.Flag.AudioBus, ARDOUR.PresentationInfo.max_order):front()
    local plugin = ARDOUR.LuaAPI.new_plugin(Session, name, ARDOUR.PluginType[type], "")
    assert(not plugin:isnil())
    route:add_processor_by_index(plugin, 0, nil, true)
    return route, plugin
  end`;

/** Scans an export in a new home. What it gives starts Ardour there, and returns the numbers that the script reports. */
function ardourWith(stem, { scanner, ending }) {
  const cwd = mkdtempSync(path('home-'));
  const paths = { LXVST_PATH: path('out'), VST3_PATH: path('out'), LD_LIBRARY_PATH: ARDOUR };
  const options = { cwd, env: { PATH: process.env.PATH, HOME: cwd, ...paths }, stdio: 'pipe', timeout: 100_000 };
  // Ardour takes a scan for stale unless the library is a whole second older.
  for (const name of readdirSync(path('out'), { recursive: true })) utimesSync(path(`out/${name}`), 1, 1);
  execFileSync(scanner, ['-f', path(`out/${stem}${ending}`)], options);
  function run(script) {
    writeFileSync(join(cwd, 'run.lua'), `${PRELUDE}\n${script}\nclose_session()`);
    execFileSync('ardour7-lua', ['run.lua'], options);
    return readFileSync(join(cwd, 'results'), 'utf8').trim().split(' ').map(Number);
  }
  return run;
}

const levelOf = (amplitude) => expect.closeTo(20 * Math.log10(amplitude), 2);

for (const [name, format] of Object.entries(FORMATS)) {
  testWithFile(
    format.scanner,
    'ardour',
    `Ardour runs a ${name} clipper at the level that its threshold predicts`,
    () => {
      exportOnce(fromRoot('examples/plugins/clipper.ts'), 'vst2,vst3');
      const run = ardourWith('clipper', format);
      const levelsDb = run(`
      local route, clipper = bus_with("Clipper", "${format.type}", 48000)
      ARDOUR.LuaAPI.set_processor_param(clipper, 0, 0.02)
      route:add_processor_by_index(ARDOUR.LuaAPI.new_luaproc(Session, "ACE Noise"), 0, nil, true)
      report_level(route)
      ARDOUR.LuaAPI.set_processor_param(clipper, 0, 0.05)
      report_level(route)`);
      expect(levelsDb).toEqual([0.02, 0.05].map(levelOf));
    },
  );
}

/** Its output is its level, plus the first that it was ever set to, which only its data holds. */
const KEEPER = `
  import { Plugin } from 'glissa/plugin';
  export default class extends Plugin {
    first = 0;
    getInfo() {
      const parameters = [{ id: 'level', name: 'Level', min: 0, max: 0.5, default: 0 }];
      const presets = [{ name: 'Loud', parameters: { level: 0.5 } }];
      return { name: 'Keeper', inputs: 2, outputs: 2, parameters, presets, latencyFrames: this.host.sampleRate / 100 };
    }
    processEvents() {}
    process(inputs, outputs) {
      const level = this.getParameterObject().get('level');
      this.first ||= level;
      for (const output of outputs) output.fill(this.first + level);
    }
    saveData() { return this.first; }
    loadData(data) { this.first = data; }
  }`;

testWithFile(FORMATS.vst3.scanner, 'ardour', 'Ardour finds a VST3 again, with its state and its latency', () => {
  writeFileSync(path('keeper.js'), KEEPER);
  exportOnce('keeper.js', 'vst3');
  const run = ardourWith('keeper', FORMATS.vst3);
  const saved = run(`
    local route, keeper = bus_with("Keeper", "VST3", 44100)
    ARDOUR.LuaAPI.set_processor_param(keeper, 0, 0.125)
    report_level(route)
    ARDOUR.LuaAPI.set_processor_param(keeper, 0, 0.25)
    report_level(route)
    report(keeper:signal_latency())
    Session:save_state("", false, false, false, false, false)`);
  // The manifest has the latency at 48 kHz.
  expect(saved).toEqual([levelOf(0.25), levelOf(0.375), 441]);
  const loaded = run(`
    load_session("session", "session")
    local route = Session:route_by_name("bus")
    report_level(route)
    report((ARDOUR.LuaAPI.get_processor_param(route:nth_plugin(0), 0)))`);
  expect(loaded).toEqual([levelOf(0.375), 0.25]);
});
