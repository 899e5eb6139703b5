// What the drivers of native peers share. With no arguments a driver prints its library's version. Otherwise:
//
//   driver INPUT.f32 SAMPLE_RATE CHANNELS BLOCK_FRAMES clip|stream SETTING...
//
// does the job once to warm up and once more on the clock, and prints the CPU time of the second in ms.
#pragma once

#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <filesystem>
#include <fstream>
#include <memory>
#include <string>
#include <vector>

struct Job {
  std::vector<float> input; // interleaved
  unsigned sampleRate;
  unsigned channels;
  size_t frames;
  size_t blockFrames;
  bool keepsOutput; // a clip keeps all of its output in new memory; a stream reuses one block
  std::vector<double> settings;
};

inline Job readJob(int argc, char **argv) {
  Job job;
  const size_t bytes = std::filesystem::file_size(argv[1]);
  job.input.resize(bytes / sizeof(float));
  std::ifstream(argv[1], std::ios::binary).read(reinterpret_cast<char *>(job.input.data()), bytes);
  job.sampleRate = std::stoul(argv[2]);
  job.channels = std::stoul(argv[3]);
  job.frames = job.input.size() / job.channels;
  job.blockFrames = std::stoul(argv[4]);
  job.keepsOutput = std::string(argv[5]) == "clip";
  for (int index = 6; index < argc; index++) job.settings.push_back(std::stod(argv[index]));
  return job;
}

// Where a library copies its output, a block at a time.
class Sink {
public:
  Sink(const Job &job, double ratio)
      : job(job), dueFrames(job.frames * ratio), limitFrames(1.01 * dueFrames + job.blockFrames),
        samples(new float[((job.keepsOutput ? limitFrames : 0) + job.blockFrames) * job.channels]) {}

  // There is room for a block.
  float *next() { return samples.get() + (job.keepsOutput ? frames * job.channels : 0); }

  // Returns whether anything came.
  bool advance(size_t count) {
    frames += count;
    if (frames > limitFrames) fail();
    return count > 0;
  }

  // A peer that did not do the job must not be given a time.
  void checkLength() const {
    if (frames < 0.99 * dueFrames) fail();
  }

private:
  [[noreturn]] void fail() const {
    std::fprintf(stderr, "The output has %zu frames, not about %.0f.\n", frames, dueFrames);
    std::exit(1);
  }

  const Job &job;
  const double dueFrames;
  const size_t limitFrames;
  std::unique_ptr<float[]> samples;
  size_t frames = 0;
};

inline int drive(int argc, char **argv, const char *version, void (*run)(const Job &)) {
  if (argc < 6) {
    std::puts(version);
    return 0;
  }
  const Job job = readJob(argc, argv);
  run(job);
  const std::clock_t start = std::clock();
  run(job);
  std::printf("%.3f\n", 1000.0 * (std::clock() - start) / CLOCKS_PER_SEC);
  return 0;
}
