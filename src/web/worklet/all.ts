// `glissa/worklet.js`: every processor in one file, for `workletUrl`.
import '../live/processors.js';
import '../player/processor.js';
import '../plugin/processors.js';
