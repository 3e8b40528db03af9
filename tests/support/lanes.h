#pragma once

#include <pintoc/internal/base/kernels.h>

namespace pintoc::testing
{
/// Runs @p test with the kernels for this CPU, and with those for each narrower one.
template <typename Test>
void with_each_lane_count(const Test &test)
{
  unsigned int &lanes = internal::kernels::lane_count;
  const unsigned int widest = lanes;
  for (; lanes >= 2; lanes /= 2)
    test();
  lanes = widest;
}
} // namespace pintoc::testing
