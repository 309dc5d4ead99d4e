// The nearest right name, as a hint for a misspelt one.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace dord {

class NearestName {
 public:
  explicit NearestName(std::string_view misspelt);

  void consider(std::string_view candidate);

  /// `did you mean "FT-101"?`, or `otherwise` if no candidate was near.
  std::string hint(std::string_view otherwise) const;

 private:
  std::string misspelt_;
  std::string folded_;
  std::string best_;
  /// Edits that turn the misspelt name into `best_`; at first, one more than is allowed.
  std::size_t distance_;
  /// The same with case and punctuation counted, which breaks ties.
  std::size_t literal_distance_ = 0;
};

/// A remedy for an InputError: `did you mean "FT-101"?`, or `otherwise` if no candidate is near.
template <class Strings>
std::string did_you_mean(std::string_view misspelt, const Strings& candidates,
                         std::string_view otherwise = {}) {
  NearestName nearest(misspelt);
  for (const auto& candidate : candidates) nearest.consider(candidate);
  return nearest.hint(otherwise);
}

}  // namespace dord
