// A parameter's values, and the shares from 0 to 1 that stand for them in VST2 and VST3.
#include "shim.h"

double allowed_value(uint32_t index, double value) {
  const Parameter *parameter = &manifest.parameters[index];
  double step = parameter->step;
  if (step > 0) value = parameter->min + step * floor((value - parameter->min) / step + 0.5);
  return fmin(parameter->max, fmax(parameter->min, value));
}

double to_share(uint32_t index, double value) {
  const Parameter *parameter = &manifest.parameters[index];
  double min = parameter->min, max = parameter->max;
  if (max <= min || value <= min) return 0;
  return fmin(1, parameter->is_logarithmic ? log(value / min) / log(max / min) : (value - min) / (max - min));
}

// The roundest value that has this share, so that 3 dB does not arrive as 2.9999998. Hosts keep shares in 32 bits.
double from_share(uint32_t index, double share) {
  const Parameter *parameter = &manifest.parameters[index];
  double min = parameter->min, max = parameter->max;
  double value = parameter->is_logarithmic ? min * pow(max / min, share) : min + share * (max - min);
  for (double scale = 1; scale <= 1e9; scale *= 10) {
    double rounded = round(value * scale) / scale;
    if (rounded >= min && rounded <= max && (float)to_share(index, rounded) == (float)share) return rounded;
  }
  return value;
}

uint32_t index_of(uint32_t id) {
  uint32_t index = 0;
  while (index < manifest.parameter_count && manifest.parameters[index].id != id) index++;
  return index;
}
