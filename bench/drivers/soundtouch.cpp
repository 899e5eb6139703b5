// libSoundTouch at its default settings. The job's settings are the tempo and the semitones.
#include <algorithm>
#include <soundtouch/SoundTouch.h>

#include "driver.h"

static void run(const Job &job) {
  const double tempo = job.settings.at(0);
  soundtouch::SoundTouch stretcher;
  stretcher.setSampleRate(job.sampleRate);
  stretcher.setChannels(job.channels);
  stretcher.setTempo(tempo);
  stretcher.setPitchSemiTones(job.settings.at(1));

  Sink sink(job, 1 / tempo);
  const auto drain = [&] {
    while (sink.advance(stretcher.receiveSamples(sink.next(), job.blockFrames))) {
    }
  };
  for (size_t start = 0; start < job.frames; start += job.blockFrames) {
    stretcher.putSamples(&job.input[start * job.channels], std::min(job.blockFrames, job.frames - start));
    drain();
  }
  stretcher.flush();
  drain();
  sink.checkLength();
}

int main(int argc, char **argv) { return drive(argc, argv, soundtouch::SoundTouch::getVersionString(), run); }
