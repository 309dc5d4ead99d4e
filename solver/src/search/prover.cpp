#include "search/prover.hpp"

#include <algorithm>

#include "search/kernel.hpp"
#include "search/roots.hpp"

namespace cogirth::detail {
namespace {

/// For a matrix that is not both small and dense, either search may win by orders of magnitude. The kernel's
/// cost can be foreseen, so the roots get as much and no more.
class Race final : public Prover {
 public:
  explicit Race(const Task& task) : roots_(make_roots(task)), kernel_(task) {}

  void touch(int element) override {
    roots_->touch(element);
    kernel_.touch(element);
  }

  int floor() override { return std::max(roots_->floor(), kernel_.floor()); }

  void raise(Goal& goal, Effort& effort) override {
    if (floor() >= goal.limit()) return;
    try {
      const Effort::Budget budget(effort, kernel_.cost(goal.limit()));
      return roots_->raise(goal, effort);
    } catch (const OverBudget&) {
      if (!kernel_.try_raise(goal, effort)) roots_->raise(goal, effort);
    }
  }

  void shed(std::size_t bytes) override {
    roots_->shed(bytes);
    kernel_.shed(bytes);
  }

  void save(ByteWriter& out) const override {
    roots_->save(out);
    kernel_.save(out);
  }

  void load(ByteReader& in) override {
    roots_->load(in);
    kernel_.load(in);
  }

 private:
  std::unique_ptr<Prover> roots_;
  Kernel kernel_;
};

}  // namespace

int Piece::row_of(int element) const {
  const std::vector<int>& elements = matrix_->elements;
  if (element < matrix_->rows() && elements[element] == element) return element;
  const auto place = std::lower_bound(elements.begin(), elements.end(), element);
  return place != elements.end() && *place == element ? static_cast<int>(place - elements.begin()) : -1;
}

std::unique_ptr<Prover> make_prover(const Task& task) {
  const Matrix& matrix = task.piece->matrix();
  if (!Kernel::may_fit(matrix)) return make_roots(task);
  std::int64_t entries = 0;
  std::int64_t cells = 0;
  for (int row = 0; row < matrix.rows(); ++row) {
    if (task.weights.full(matrix.elements[row]) == 0) continue;
    entries += matrix.pattern.length(row);
    cells += matrix.columns();
  }
  // A watch may be far easier than the matrix around it, which only its roots can tell.
  if (task.targets.empty() && 2 * entries > cells && Kernel::always_fits(matrix))
    return std::make_unique<Kernel>(task);
  return std::make_unique<Race>(task);
}

}  // namespace cogirth::detail
