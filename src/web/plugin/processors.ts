// The built-in plugins' worklet. Their parameters are known, so none is made until a node needs it.
import { PARAMETERS as PITCH_SHIFT_PARAMETERS, PitchShiftPlugin } from '../../plugin/built-in/pitch-shift.js';
import { PARAMETERS as TUNE_PARAMETERS, TunePlugin } from '../../plugin/built-in/tune.js';
import { registerWith } from './register-plugin.js';

registerWith('pitch-shift', PitchShiftPlugin, () => PITCH_SHIFT_PARAMETERS);
registerWith('tune', TunePlugin, () => TUNE_PARAMETERS);
