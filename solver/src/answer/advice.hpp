// What is at risk and what to repair, from the same provers and cache as the answer.
#pragma once

#include <optional>

#include "answer/engine.hpp"

namespace cogirth::detail {

/// Tries repairs on the engine, and leaves its health as it was.
Advice advise(Engine& engine, Scope& scope, std::optional<int> goal, Effort& effort);

}  // namespace cogirth::detail
