// Models for the daemon's tests, as the text of their files.
#pragma once

#include <string>

#include "solver/oracle/small_model.hpp"

namespace dord::test {

/// Sensors `1`, `2`, ... and variables `u1`, `u2`, ...
inline std::string as_equations(const oracle::SmallModel& model) {
  const auto table = [](std::string text, const std::vector<oracle::Row>& rows) {
    for (std::size_t row = 0; row < rows.size(); ++row) {
      text += std::to_string(row + 1) + " = {";
      for (std::size_t at = 0; at < rows[row].size(); ++at) {
        text += (at == 0 ? "u" : ", u") + std::to_string(at + 1) + " = " + std::to_string(rows[row][at]);
      }
      text += "}\n";
    }
    return text;
  };
  return table("[sensors]\n", model.sensors) +
         (model.balances.empty() ? "" : table("[balances]\n", model.balances));
}

/// Sensors 1 to 60 see u1 to u20 through a dense matrix, whose DoR of 40 no method proves in any time
/// that matters. Sensors 61 to 110 see u21 alone, so a watch on that has a DoR of 49.
inline std::string hard_model() {
  oracle::Random random(1);
  oracle::SmallModel model{21};
  for (int sensor = 0; sensor < 110; ++sensor) {
    oracle::Row& row = model.sensors.emplace_back(21, 0);
    for (int variable = 0; variable < 20 && sensor < 60; ++variable)
      row[variable] = random.between(1, 1'000'000);
    row[20] = sensor < 60 ? 0 : 1;
  }
  return as_equations(model);
}

}  // namespace dord::test
