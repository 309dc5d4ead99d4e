#include "model/names.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/hint.hpp"
#include "base/phrases.hpp"
#include "base/text.hpp"

namespace dord {

Names Names::numbered(std::string_view prefix, int count) {
  Names names;
  for (int number = 1; number <= count; ++number) names.add(std::string(prefix) + std::to_string(number));
  return names;
}

std::pair<int, bool> Names::add(std::string_view name) {
  const std::string normal = is_ascii(name) ? "" : normalized(name);
  if (!normal.empty()) name = normal;
  const std::size_t slot = slot_of(name);
  if (slots_[slot] != free_slot) return {slots_[slot], false};
  slots_[slot] = size();
  text_ += name;
  ends_.push_back(static_cast<std::uint32_t>(text_.size()));
  if (2 * ends_.size() > slots_.size()) grow();
  return {size() - 1, true};
}

std::string_view Names::operator[](int index) const {
  const std::uint32_t start = index == 0 ? 0 : ends_[index - 1];
  return {text_.data() + start, ends_[index] - start};
}

std::optional<int> Names::find(std::string_view name) const {
  int index = slots_[slot_of(name)];
  if (index == free_slot && !is_ascii(name) && is_utf8(name)) index = slots_[slot_of(normalized(name))];
  if (index == free_slot) return {};
  return index;
}

int Names::require(std::string_view name, std::string_view kind, const Place& place) const {
  if (const std::optional<int> index = find(name)) return *index;
  throw InputError(place, fmt::format("the model has no {} {}", kind, quote(name)), hint(name));
}

std::string Names::hint(std::string_view misspelt) const {
  NearestName nearest(misspelt);
  for (int index = 0; index < size(); ++index) nearest.consider((*this)[index]);
  std::vector<std::string_view> some;
  for (int index = 0; index < std::min(size(), 5); ++index) some.push_back((*this)[index]);
  return nearest.hint("use one of " + listed_of(some, ends_.size(), "or"));
}

std::string Names::listed(std::span<const int> indices, std::size_t most,
                          std::string_view conjunction) const {
  std::vector<std::string_view> shown;
  for (const int index : indices.first(std::min(most, indices.size()))) shown.push_back((*this)[index]);
  return listed_of(shown, indices.size(), conjunction);
}

std::size_t Names::slot_of(std::string_view name) const {
  const std::size_t mask = slots_.size() - 1;
  std::size_t slot = std::hash<std::string_view>{}(name)&mask;
  while (slots_[slot] != free_slot && (*this)[slots_[slot]] != name) slot = (slot + 1) & mask;
  return slot;
}

void Names::grow() {
  slots_.assign(2 * slots_.size(), free_slot);
  for (int index = 0; index < size(); ++index) slots_[slot_of((*this)[index])] = index;
}

}  // namespace dord
