#include "chain/warm_start.hpp"

#include <algorithm>

#include "chain/configuration.hpp"
#include "chain/engines/directed/strand_worm.hpp"
#include "chain/paces.hpp"

namespace loopworm {
namespace {

ChainPoint half_of(ChainPoint point) {
  const int step = point.lattice.step_of_L();
  point.L = (point.L / step + 1) / 2 * step;
  point.algorithm = "directed";
  return point;
}

/// Lays loops of a small torus into a larger one, once in each tile. Left out are those that wind,
/// and those that would run into another where the tiles overlap.
class Tiler {
 public:
  Tiler(const Lattice& small, const Lattice& large)
      : small_(small), large_(large), encoder_(large), taken_(large.slots()) {}

  void add_copies(const Trail& loop) {
    cells_.assign(1, {small_.cell_of(loop.back())});
    Site previous = loop.back();
    for (const Site site : loop) {
      cells_.push_back(cells_.back() + small_.shift_between(previous, site));
      previous = site;
    }
    if (cells_.back() != cells_.front()) return;
    for (unsigned tile = 0; tile < 1U << large_.dimension(); ++tile) add_copy(loop, tile);
  }

  Configuration finish() { return encoder_.finish(); }

 private:
  void add_copy(const Trail& loop, unsigned tile) {
    Shift corner;
    for (unsigned axis = 0; axis < 3; ++axis) {
      if ((tile >> axis & 1U) != 0) corner.cells[axis] = small_.extent()[axis];
    }
    copy_.clear();
    for (std::size_t i = 0; i < loop.size(); ++i) {
      const Site site =
          large_.wrapped_site_in((cells_[i + 1] + corner).cells, small_.kind_of(loop[i]));
      if (taken_[site]) {
        for (const Site laid : copy_) taken_[laid] = false;
        return;
      }
      taken_[site] = true;
      copy_.push_back(site);
    }
    encoder_.add(copy_);
  }

  const Lattice& small_;
  const Lattice& large_;
  LoopEncoder encoder_;
  std::vector<bool> taken_;
  /// Not wrapped.
  std::vector<Shift> cells_;
  Trail copy_;
};

Configuration tiled_loops(const ChainPoint& point, const StreamKey& key, Heartbeat& heartbeat) {
  const ChainSettings half = {half_of(point), automatic};
  const StreamKey half_key = {key[0] + 1, key[1]};
  std::unique_ptr<Chain> chain = make_strand_worm(half);
  chain->warm_start(half_key, heartbeat);
  chain->run_bin(half_key, -1,
                 static_cast<std::uint64_t>(strand_pace(half.point, {}).samples_to_forget),
                 heartbeat);
  const Configuration loops = chain->save();
  chain.reset();

  const Lattice small(point.lattice, half.point.L);
  const Lattice large(point.lattice, point.L);
  Tiler tiler(small, large);
  for_each_saved_loop(small, loops, [&](const Trail& loop) {
    tiler.add_copies(loop);
    heartbeat.count(32 * loop.size());
  });
  return tiler.finish();
}

}  // namespace

bool has_warm_start(const ChainPoint& point) {
  return point.sites() >= least_sites_for_tiles && half_of(point).L < point.L &&
         half_of(point).L >= point.lattice.smallest_L();
}

void start_from_tiles(Chain& chain, const ChainPoint& point, const StreamKey& key,
                      Heartbeat& heartbeat) {
  if (has_warm_start(point)) chain.restore(tiled_loops(point, key, heartbeat));
}

}  // namespace loopworm
