// The methods that need nothing but the rank oracle.
#pragma once

#include "methods/task.hpp"

namespace cogirth::detail::methods {

/// The rank test over every subset that is smaller than the cutoff.
void test_subsets(const Task& task);

/// Lists every circuit of the dual matroid, after Boros, Elbassioni, Gurvich and Khachiyan.
void enumerate_cocircuits(const Task& task);

}  // namespace cogirth::detail::methods
