#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

namespace pintoc::internal
{
/// A table cannot declare how it marks a gap, but loggers and instruments have customs.
inline constexpr std::array loggers_gap_marks = {-999.,  -999.9,  -999.25, -6999., -7999.,
                                                 -9999., -99999., -32768., 7999.,  9999.,
                                                 99999., 9.9e37,  -9.9e37, 9.91e37};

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
