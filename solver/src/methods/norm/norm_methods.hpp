// The methods that look for a state x which few sensors see, guided by the l1 norm of Hx.
#pragma once

#include "methods/task.hpp"

namespace cogirth::detail::methods {

/// Algorithm 3: the 0-1 MIP of Kianfar, Pourhabib and Ding. The task must be the whole model.
void solve_mip(const Task& task);

/// Section 3.3 of Arellano and Hicks: the MIP for only those variables whose relaxation is lowest.
void try_best_mips(const Task& task);

/// Govindaraj's heuristic: for each sensor, the readings of least l1 norm in which it reads 1.
void minimise_l1_norms(const Task& task);

}  // namespace cogirth::detail::methods
