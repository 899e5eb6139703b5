// libsoxr on one thread, with 32-bit floats in and out. The job's settings are the output rate and the bits of
// precision: 20 is its HQ, and 28 its VHQ.
#include <algorithm>
#include <soxr.h>

#include "driver.h"

static void run(const Job &job) {
  const double outputRate = job.settings.at(0);
  const soxr_quality_spec_t quality = soxr_quality_spec(job.settings.at(1) > 20 ? SOXR_VHQ : SOXR_HQ, 0);
  const soxr_t resampler = soxr_create(job.sampleRate, outputRate, job.channels, nullptr, nullptr, &quality, nullptr);

  Sink sink(job, outputRate / job.sampleRate);
  size_t used = 0, made = 0;
  for (size_t start = 0; start < job.frames; start += used) {
    const size_t frames = std::min(job.blockFrames, job.frames - start);
    const float *block = &job.input[start * job.channels];
    if (soxr_process(resampler, block, frames, &used, sink.next(), job.blockFrames, &made)) break;
    sink.advance(made);
  }
  while (!soxr_process(resampler, nullptr, 0, nullptr, sink.next(), job.blockFrames, &made) && sink.advance(made)) {
  }
  soxr_delete(resampler);
  sink.checkLength();
}

int main(int argc, char **argv) { return drive(argc, argv, soxr_version() + sizeof "libsoxr", run); }
