/**
 * The order of each page of the reference: the page of the manual that explains a topic, and the topic's exports.
 * An export that is not named here comes last.
 * @type {Record<string, Record<string, string[]>>}
 */
export const TOPICS = {
  index: {
    'stretch.md': ['stretch', 'Stretcher'],
    'resample.md': ['resample', 'Resampler'],
    'time.md': ['timeMapOf', 'TimeMap'],
    'analysis.md': [
      'trackPitch',
      'PitchTracker',
      'findNotes',
      'nearestNote',
      'trackBeats',
      'detectTempo',
      'detectKey',
      'findPauses',
    ],
    'tune.md': ['tune', 'PitchCorrector'],
    'streams.md': ['Processor', 'LiveProcessor', 'InterleavedProcessor', 'GlissaError'],
  },
  node: {
    'files.md': [
      'stretchFile',
      'resampleFile',
      'tuneFile',
      'pitchFile',
      'beatsFile',
      'retimeFile',
      'describeFile',
      'readAudio',
      'writeAudio',
      'processFile',
      'openAudio',
    ],
    'batch.md': ['runBatch'],
    'streams.md': ['toNodeStream', 'toTransformStream'],
    'plugins.md': ['fxFile', 'describePlugin'],
    'native-plugins.md': ['PluginInstance'],
  },
  web: {
    'web.md': ['StretchPlayer', 'PitchShiftNode', 'PitchCorrectorNode', 'PitchTrackerNode'],
    'web-plugins.md': ['PluginNode', 'registerPlugin', 'toWebAudioModule'],
    'streams.md': ['toTransformStream'],
  },
  formats: {
    'files.md': ['decodeAudio', 'encodeAudio', 'openAudio'],
    'text-formats.md': [
      'decodeScale',
      'decodeMelody',
      'decodeNotes',
      'decodeContour',
      'decodeTimeMap',
      'decodePitchMap',
      'encodeTrack',
      'retimeText',
    ],
  },
  plugin: {
    'plugins.md': ['Plugin', 'PluginParameters', 'PluginChain', 'Host', 'PitchShiftPlugin', 'TunePlugin'],
  },
  compat: {
    'compat.md': ['SoundTouch', 'Setting', 'OfflineResampler', 'RateConverter', 'PhaseVocoder', 'Irapt', 'SampleQueue'],
  },
};
