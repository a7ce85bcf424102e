#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "chain/engines/directed/site_kernels.hpp"
#include "lattice/lattice.hpp"

namespace loopworm {

/// The sites of an open path. It has `site_margin` spare entries on both sides, so the vector
/// kernels may overrun, and index -1 can hold the site before the first.
class SiteStack {
 public:
  SiteStack() = default;
  SiteStack(const SiteStack&) = delete;
  SiteStack& operator=(const SiteStack&) = delete;
  ~SiteStack() = default;

  [[nodiscard]] Site* begin() const { return begin_; }
  [[nodiscard]] Site* end() const { return end_; }
  [[nodiscard]] std::size_t size() const { return end_ - begin_; }
  void set_end(Site* end) { end_ = end; }

  /// Visits the sites from `from` to `to`, and perhaps later ones. It works in rounds of eight,
  /// which makes the loop's end easier to predict; behind the stack they fall on the spare slot.
  template <class Visit>
  void visit_in_rounds(const Site* from, const Site* to, Visit visit) {
    std::fill_n(end_, 8, spare_slot);
    do {
#pragma GCC unroll 8
      for (int i = 0; i < 8; ++i) visit(from[i]);
      from += 8;
    } while (from < to);
  }

  template <class Label>
  void label(const Site* from, const Site* to, Label* labels, Label value) {
    visit_in_rounds(from, to, [=](Site site) { labels[site] = value; });
  }

  /// Removes the last sites, which stay readable behind the end.
  template <class Marks>
  void erase(std::size_t count, Marks marks) {
    visit_in_rounds(end_ - count, end_, [=](Site site) { marks.release(site); });
    end_ -= count;
  }

  /// Returns `end()`, with space for `count` more sites behind it.
  Site* room_for(std::size_t count) {
    if (static_cast<std::size_t>(limit_ - end_) < count) [[unlikely]] {
      const std::size_t held = size();
      storage_.resize(2 * (held + count + site_margin));
      begin_ = storage_.data() + site_margin;
      end_ = begin_ + held;
      limit_ = storage_.data() + storage_.size() - site_margin;
    }
    return end_;
  }

 private:
  std::vector<Site> storage_ = std::vector<Site>(2 * site_margin);
  Site* begin_ = storage_.data() + site_margin;
  Site* end_ = begin_;
  Site* limit_ = begin_;
};

}  // namespace loopworm
