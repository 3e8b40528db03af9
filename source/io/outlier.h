#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

namespace pintoc::internal
{
/// Whether @p mark lies further from the other values than they spread, as the mark of a gap does.
inline bool stands_apart(const double mark, const std::vector<double> &values)
{
  double low = HUGE_VAL, high = -HUGE_VAL;
  for (const double value : values)
    if (value != mark)
    {
      low = std::min(low, value);
      high = std::max(high, value);
    }
  return high > low && std::max(low - mark, mark - high) > high - low;
}
} // namespace pintoc::internal
