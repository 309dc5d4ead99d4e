// An alert's message: what happened, what margin is left, and which sensors must not fail next.
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "solving/problem.hpp"

namespace dord {

std::string alert_message(const Plant& plant, const Scope& scope, const cogirth::Answer& answer,
                          std::span<const HealthChange> cause, bool was_unknown);

/// For the level `unknown`. `reason` is a phrase such as "the broker cannot be reached".
std::string unknown_message(const Scope& scope, std::string_view reason);

}  // namespace dord
