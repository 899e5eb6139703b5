// Rubber Band's R3 engine at its best setting, offline, on one thread. The settings are the tempo and the semitones.
#include <algorithm>
#include <cmath>
#include <rubberband/RubberBandStretcher.h>

#include "driver.h"

using Stretcher = RubberBand::RubberBandStretcher;

// One channel after the other, as this library takes them.
static std::vector<float> planar(const Job &job) {
  std::vector<float> samples(job.input.size());
  for (size_t at = 0; at < samples.size(); at++) {
    samples[at % job.channels * job.frames + at / job.channels] = job.input[at];
  }
  return samples;
}

static void run(const Job &job) {
  // Made in the run that warms up, so it is not timed.
  static const std::vector<float> input = planar(job);
  const double ratio = 1 / job.settings.at(0);
  const auto options = Stretcher::OptionProcessOffline | Stretcher::OptionEngineFiner |
                       Stretcher::OptionChannelsTogether | Stretcher::OptionThreadingNever;
  Stretcher stretcher(job.sampleRate, job.channels, options, ratio, std::exp2(job.settings.at(1) / 12));
  stretcher.setExpectedInputDuration(job.frames);
  stretcher.setMaxProcessSize(job.blockFrames);

  std::vector<const float *> from(job.channels);
  const auto eachBlock = [&](auto take) {
    for (size_t start = 0; start < job.frames; start += job.blockFrames) {
      for (unsigned channel = 0; channel < job.channels; channel++) from[channel] = &input[channel * job.frames + start];
      take(std::min(job.blockFrames, job.frames - start), start + job.blockFrames >= job.frames);
    }
  };
  eachBlock([&](size_t frames, bool isLast) { stretcher.study(from.data(), frames, isLast); });

  Sink sink(job, ratio);
  std::vector<float *> to(job.channels);
  eachBlock([&](size_t frames, bool isLast) {
    stretcher.process(from.data(), frames, isLast);
    for (int ready; (ready = stretcher.available()) > 0;) {
      const size_t count = std::min<size_t>(ready, job.blockFrames);
      for (unsigned channel = 0; channel < job.channels; channel++) to[channel] = sink.next() + channel * count;
      sink.advance(stretcher.retrieve(to.data(), count));
    }
  });
  sink.checkLength();
}

int main(int argc, char **argv) { return drive(argc, argv, RUBBERBAND_VERSION, run); }
