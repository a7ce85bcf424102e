// What is measured on a walk, at n = 0. Every hit is a state of both ensembles.
#pragma once

#include <cstddef>
#include <cstdint>

#include "lattice/lattice.hpp"
#include "measure/length_histogram.hpp"
#include "measure/recorder.hpp"

namespace loopworm {

class WalkMeter {
 public:
  WalkMeter(const Lattice& lattice, Recorder& recorder) : lattice_(lattice), recorder_(recorder) {}

  /// A run of hits, the first at `length`. `sites` holds the walk at its longest.
  void growing(const Site* sites, std::size_t length, std::uint64_t hits) {
    lengths.add(length, length + hits);
    while (recorder_.next_open() < hits) measure(sites, length + recorder_.next_open());
    recorder_.skip_open(hits);
  }
  void shrinking(const Site* sites, std::size_t length, std::uint64_t hits) {
    lengths.add(length + 1 - hits, length + 1);
    while (recorder_.next_open() < hits) measure(sites, length - recorder_.next_open());
    recorder_.skip_open(hits);
  }

  Controls& controls() { return recorder_.controls(); }

  LengthHistogram lengths;

 private:
  [[gnu::noinline]] void measure(const Site* sites, std::size_t length) {
    recorder_.open({.occupied = length,
                    .end_to_end = lattice_.separation(lattice_.position(sites[0]),
                                                      lattice_.shift_along({sites, length + 1}),
                                                      lattice_.position(sites[length]))});
  }

  const Lattice& lattice_;
  Recorder& recorder_;
};

}  // namespace loopworm
