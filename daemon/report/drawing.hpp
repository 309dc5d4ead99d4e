// A flowsheet as Graphviz DOT.
#pragma once

#include <string>

#include "report/answer.hpp"

namespace dord {

/// Failed sensors, the weakest set and lost streams are marked in words and line style as well as colour.
std::string draw_flowsheet(const Plant& plant, const Flowsheet& flowsheet, const AnswerReport& report,
                           cogirth::Watch watch);

}  // namespace dord
