#include "input/readers/sensor_column.hpp"

#include <algorithm>
#include <cctype>

#include "base/text.hpp"

namespace dord {

void SensorColumn::read(int variable) {
  note_device();
  const std::string_view tag = table_.name(Heading::sensor);
  if (tag.empty()) return;
  const bool is_second_reading =
      files_.meters && &table_.file() == &*files_.meters && files_.meters->name == files_.model.name;
  const bool may_repeat = is_second_reading || !table_.is_blank(Heading::device);
  if (may_repeat && builder_.has_meter(tag, variable)) return;
  builder_.add_meter(tag, variable, table_.line());
  if (tag.find_first_of(",;") != std::string_view::npos) {
    builder_.warn("lists of tags", table_.line(), quote(tag) + " was read as one sensor",
                  "for a second sensor, repeat the row");
  } else if (is_ascii(tag) && std::ranges::none_of(tag, [](char c) { return std::isalnum(c) != 0; })) {
    builder_.warn("marks as tags", table_.line(), quote(tag) + " was read as a sensor's name",
                  "leave the cell empty if there is no sensor");
  }
}

void SensorColumn::pass() {
  note_device();
  if (table_.is_blank(Heading::sensor)) return;
  if (passed_.add(table_.cell(Heading::sensor)).second) passed_lines_.push_back(table_.line());
}

void SensorColumn::finish(std::string_view cause, std::string_view remedy) {
  for (int index = 0; index < passed_.size(); ++index) {
    if (builder_.sensors().find(passed_[index]) || devices_.find(passed_[index])) continue;
    throw InputError(table_.file().location(passed_lines_[index]), cause, remedy);
  }
  if (devices_.size() == 0 || (files_.devices && files_.devices->name == table_.file().name)) return;
  builder_.warn("unused device columns", table_.header_line(),
                "the column `device` is not used, so sensors that fail together count as independent",
                "give this file as --devices too ([model] devices)");
}

void SensorColumn::note_device() {
  if (!table_.is_blank(Heading::device)) devices_.add(table_.cell(Heading::device));
}

}  // namespace dord
