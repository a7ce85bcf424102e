// The plain twin's moves and their weights: all that balance rests on.
#include <algorithm>
#include <numeric>

#include "general/plain_worm.hpp"

namespace loopworm::plain {

void Worm::cycle() {
  if (path_.empty()) {
    tail_ = torus_.site_at(static_cast<std::uint32_t>(random_.below(torus_.sites())));
    entries_ = {};
  }
  ++runs_;
  grow();
  if (!path_.empty()) erase();
}

/// The head adds a passage with probability min(1, E). Otherwise it meets one, or turns back.
void Worm::grow() {
  Run run = {draws_growth_budget() ? exponential_(random_) : 0, static_cast<double>(path_.size())};
  std::uint64_t word = 0;
  std::int64_t excess_risks = 0;
  for (unsigned since_toss = 0;;) {
    ++hits_;
    const Visit visit = next_visit();
    measure_open(visit);
    if (is_even_ && !path_.empty() && since_toss++ % 4 == 0) word = random_();

    std::optional<Leg> exit;
    const bool is_tossed = !is_tabulated(visit);
    if (is_tossed) {
      const double chance = std::min(flow(visit), 1.0);
      if (random_.uniform() < chance) exit = tossed_exit(visit, std::nullopt);
      run.surprises -= 1 - chance;
      since_toss = 0;
    } else if (run.pays(-log_flow(visit))) {
      exit = onward_exit(visit, word);
      excess_risks += excess_risk(visit, *exit);
    }
    count_entry(visit, exit, exit && !is_tossed);

    if (!exit) {
      run.surprises += 1;
      if (excess_risks != 0) {
        run.surprises +=
            static_cast<double>(excess_risks) * (0x1p-16 / (torus_.degree(visit.site) - 1));
      }
      meter_.surprises.growth(run.control(), run.path_at_start);
      if (!visit.others.empty()) meet(visit);
      return;
    }
    strands_.push(visit.site, visit.entry, *exit);
  }
}

/// The head's leg and the two of a passage can be paired in three ways, of weights n, 1 and 1.
void Worm::meet(const Visit& visit) {
  const auto [number, word] = random_.split(visit.others.size());
  const auto [strand, met] = strands_.find(visit.site, visit.others[number]);

  if (strand == &path_) {
    const double chance = std::min(1.0, point_.n / 2);
    const bool cuts = Chance(chance).holds(word);
    meter_.surprises.reconnection(cuts - chance, static_cast<double>(path_.end() - met));
    if (cuts) {
      met->entry = visit.entry;
      strands_.loops.emplace_back(met, path_.end());
      path_.erase(met, path_.end());
    } else {
      met->exit = visit.entry;
      reverse(met + 1, path_.end());
    }
    return;
  }

  Strand& loop = *strand;
  const double chance = std::min(1.0, 2 / point_.n);
  const bool absorbs = Chance(chance).holds(word);
  meter_.surprises.reconnection(absorbs - chance, static_cast<double>(loop.size()));
  if (!absorbs) return;
  if ((word >> 20U & 1U) == 0) {
    std::rotate(loop.begin(), met, loop.end());
  } else {
    std::rotate(loop.begin(), met + 1, loop.end());
    reverse(loop.begin(), loop.end());
  }
  loop.front().entry = visit.entry;
  path_.insert(path_.end(), loop.begin(), loop.end());
  strands_.loops.erase(strands_.loops.begin() + (strand - strands_.loops.data()));
}

/// The head removes its passage with probability min(1, 1/E). Otherwise it takes a new exit.
void Worm::erase() {
  Run run = {exponential_(random_), static_cast<double>(path_.size())};
  const double excess_before = excess().conjugate;
  while (!path_.empty()) {
    ++hits_;
    const Visit visit = last_visit();
    bool stops = false;
    const bool is_tossed = !is_tabulated(visit);
    if (!is_tossed) {
      stops = !run.pays(log_flow(visit));
    } else if (const double E = flow(visit); E > 1) {
      stops = random_.uniform() * E >= 1;
      run.surprises -= 1 - 1 / E;
    }

    if (stops) {
      run.surprises += 1;
      path_.back().exit = new_exit(visit, path_.back().exit, is_tossed);
      break;
    }
    strands_.pop();
  }
  const double erased = run.path_at_start - static_cast<double>(path_.size());
  entries_.add_bonds(excess().conjugate - excess_before - erased);
  meter_.surprises.erasure(run.control(), run.path_at_start);
}

/// Of a growing head.
Worm::Visit Worm::next_visit() const {
  Visit visit = {tail_, nowhere, {}};
  if (!path_.empty()) {
    visit.site = torus_.neighbor(path_.back().site, path_.back().exit);
    visit.entry = torus_.link(path_.back().site, path_.back().exit).arrival;
  }
  visit.others.assign(strands_.ranks(visit.site).begin(), strands_.ranks(visit.site).end());
  return visit;
}

/// Of an erasing head.
Worm::Visit Worm::last_visit() const {
  const Passage& own = path_.back();
  Visit visit = {own.site, own.entry, {}};
  for (const unsigned rank : strands_.ranks(own.site)) {
    if (rank != own.rank) visit.others.push_back(rank);
  }
  return visit;
}

/// w_{k+1} / w_k.
double Worm::passage_ratio(std::size_t others) const {
  if (others == 0) return 1;
  return point_.intersection.value_or(point_.n / (point_.n + 2 * static_cast<double>(others)));
}

/// x_e.
double Worm::leg_weight(Site site, Leg leg) const {
  return leg == nowhere ? 0 : tables_.weight(site, leg);
}

double Worm::total_weight(Site site, const std::vector<Leg>& legs) const {
  if (is_even_) return static_cast<double>(legs.size()) * point_.x;
  double sum = 0;
  for (const Leg leg : legs) sum += leg_weight(site, leg);
  return sum;
}

std::vector<Leg> Worm::all_legs(Site site) const {
  std::vector<Leg> legs(torus_.degree(site));
  std::iota(legs.begin(), legs.end(), 0);
  return legs;
}

/// Those by which the head may leave. An edge of the spin model carries any number of lines.
std::vector<Leg> Worm::free_legs(const Visit& visit) {
  std::vector<Leg> legs = all_legs(visit.site);
  if (is_spin_) return legs;
  std::erase(legs, visit.entry);
  for (const unsigned rank : visit.others) {
    const Passage other = *strands_.find(visit.site, rank).second;
    std::erase(legs, other.entry);
    std::erase(legs, other.exit);
  }
  return legs;
}

/// E = (w_{k+1} / w_k) Σ x_e over the free legs.
double Worm::flow(const Visit& visit) {
  return passage_ratio(visit.others.size()) *
         weight_by_difference(visit).value_or(total_weight(visit.site, free_legs(visit)));
}

Hazard Worm::log_flow(const Visit& visit) {
  return general::logarithm(passage_ratio(visit.others.size())) +
         general::logarithm(total_weight(visit.site, free_legs(visit)));
}

}  // namespace loopworm::plain
