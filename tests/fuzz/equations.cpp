// Equations, and the screening that every TOML file goes through.
#include <cstdint>

#include "fuzz/reading.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  dord::fuzz::read_model("model.toml", {reinterpret_cast<const char*>(data), size});
  return 0;
}
