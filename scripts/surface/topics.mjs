/**
 * The order of each page of the reference: the page of the manual that explains a topic, and the topic's exports.
 * An export that is not named here comes last.
 * @type {Record<string, Record<string, string[]>>}
 */
export const TOPICS = {
  index: {
    'stretch.md': ['stretch', 'Stretcher'],
    'resample.md': ['resample', 'Resampler'],
    'pitch.md': ['trackPitch', 'PitchTracker', 'findNotes', 'nearestNote'],
    'tune.md': ['tune', 'PitchCorrector'],
    'key.md': ['detectKey'],
    'tempo.md': ['trackBeats', 'detectTempo'],
    'pauses.md': ['findPauses'],
    'streams.md': ['Processor', 'LiveProcessor', 'InterleavedProcessor', 'GlissaError'],
  },
  node: {
    'files.md': ['stretchFile', 'resampleFile', 'tuneFile', 'pitchFile', 'beatsFile', 'describeFile'],
    'retime.md': ['retimeFile'],
    'batch.md': ['runBatch'],
    'formats.md': ['readAudio', 'writeAudio', 'processFile', 'openAudio'],
    'streams.md': ['toNodeStream', 'toTransformStream'],
    'fx.md': ['fxFile', 'describePlugin'],
    'native-plugins.md': ['PluginInstance'],
  },
  web: {
    'web.md': ['StretchPlayer', 'PitchShiftNode', 'PitchCorrectorNode', 'PitchTrackerNode'],
    'web-plugins.md': ['PluginNode', 'registerPlugin', 'toWebAudioModule'],
    'streams.md': ['toTransformStream'],
  },
  formats: {
    'formats.md': [
      'decodeAudio',
      'encodeAudio',
      'openAudio',
      'decodeScale',
      'decodeMelody',
      'decodeNotes',
      'decodeContour',
      'decodeTimeMap',
      'decodePitchMap',
      'encodeTrack',
    ],
    'retime.md': ['retimeText'],
  },
  plugin: {
    'plugins.md': ['Plugin', 'PluginParameters', 'PluginChain', 'Host', 'PitchShiftPlugin', 'TunePlugin'],
  },
  compat: {
    'soundtouch.md': ['SoundTouch', 'Setting'],
    'compat-resample.md': ['OfflineResampler', 'RateConverter'],
    'phase-vocoder.md': ['PhaseVocoder'],
    'irapt.md': ['Irapt', 'SampleQueue'],
  },
};
