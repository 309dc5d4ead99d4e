#include "methods/cover/set_cover.hpp"

#include <algorithm>

namespace cogirth::detail::methods {
namespace {

constexpr std::size_t most_cocircuits = 256;

}  // namespace

SetCover::SetCover(int elements, std::size_t most_cuts, std::size_t most_pool_bytes, MemoryBudget& memory)
    : elements_(elements), program_(elements + 1, memory), pool_(most_cuts, most_pool_bytes), claim_(memory) {
  program_.set_column(elements, {0, 1}, elements + 1);
}

void SetCover::begin_solve() {
  ++solve_;
  release_exclusions();
}

double SetCover::relax(std::span<const Fate> fates, Effort& effort) {
  for (int element = 0; element < elements_; ++element) {
    const Fate fate = fates[element];
    const double least = fate == Fate::fails || fate == Fate::down ? 1 : 0;
    const double most = fate == Fate::survives ? 0 : 1;
    program_.set_column(element, {least, most}, fate == Fate::down ? 0 : 1);
  }
  program_.solve(LinearProgram::Simplex::dual, effort);
  for (int row = 0; row < rows(); ++row) {
    if (rows_[row] != nullptr && program_.multiplier(row) != 0) rest_on(*rows_[row], effort);
  }
  return program_.bound();
}

void SetCover::rest_on(PooledCut& cut, Effort& effort) const {
  if (cut.last_solve != solve_) ++effort.work.cached_cuts;
  cut.last_solve = solve_;
}

std::shared_ptr<PooledCut> SetCover::keep_cut(Cut cut, Effort& effort) {
  ++effort.work.new_cuts;
  auto pooled = std::make_shared<PooledCut>(PooledCut{std::move(cut), solve_});
  pool_.add(pooled);
  update_claim();
  return pooled;
}

bool SetCover::recall_cuts(double margin, std::size_t recent, Effort& effort) {
  const std::vector<std::shared_ptr<PooledCut>> cuts = pool_.violated(point(), margin, recent, effort);
  for (const auto& cut : cuts) activate(cut);
  return !cuts.empty();
}

void SetCover::activate(std::shared_ptr<PooledCut> cut) {
  LinearProgram::Row row{{}, {static_cast<double>(cut->at_least), LinearProgram::unbounded}};
  row.terms.reserve(cut->elements.size());
  for (const int element : cut->elements) {
    const bool doubled = std::binary_search(cut->doubled.begin(), cut->doubled.end(), element);
    row.terms.push_back({element, doubled ? 2.0 : 1.0});
  }
  program_.add_row(std::move(row));
  cut->active = true;
  rows_.push_back(std::move(cut));
}

void SetCover::drop_slack_rows() {
  for (std::vector<int> dropped = program_.delete_slack_rows(); !dropped.empty(); dropped.pop_back()) {
    const auto row = rows_.begin() + dropped.back();
    if (*row != nullptr) (*row)->active = false;
    rows_.erase(row);
  }
}

std::vector<const Cut*> SetCover::tight_bases() const {
  std::vector<const Cut*> bases;
  for (int row = 0; row < rows(); ++row) {
    if (rows_[row] != nullptr && rows_[row]->is_basis() && program_.multiplier(row) > 0) {
      bases.push_back(rows_[row].get());
    }
  }
  return bases;
}

void SetCover::exclude(std::span<const int> cocircuit, std::span<const Fate> fates) {
  release_exclusions();
  LinearProgram::Row inside{{{elements_, -1}}, {}};
  LinearProgram::Row outside{{{elements_, 1}}, {1, LinearProgram::unbounded}};
  for (int element = 0; element < elements_; ++element) {
    if (fates[element] == Fate::down) continue;
    const bool is_inside = std::binary_search(cocircuit.begin(), cocircuit.end(), element);
    (is_inside ? inside : outside).terms.push_back({element, 1});
  }
  inside.range.upper = static_cast<double>(inside.terms.size()) - 2;  // one term is the way out
  for (LinearProgram::Row* row : {&inside, &outside}) {
    program_.add_row(std::move(*row));
    rows_.emplace_back();
  }
}

void SetCover::release_exclusions() {
  for (int row = 0; row < rows(); ++row) {
    if (rows_[row] == nullptr) program_.release_row(row);
  }
}

void SetCover::remember(std::vector<int> cocircuit) {
  if (std::find(cocircuits_.begin(), cocircuits_.end(), cocircuit) != cocircuits_.end()) return;
  cocircuit_bytes_ += room_for(cocircuit);
  cocircuits_.push_front(std::move(cocircuit));
  if (cocircuits_.size() > most_cocircuits) {
    cocircuit_bytes_ -= room_for(cocircuits_.back());
    cocircuits_.pop_back();
  }
  update_claim();
}

void SetCover::update_claim() {
  claim_.resize(pool_.bytes() + cocircuit_bytes_);
}

}  // namespace cogirth::detail::methods
