#pragma once

#include <mpi.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <string>
#include <vector>

namespace pintoc::internal
{
/// For time, x, y and z: how far the samples reach, and where a field of them was evaluated.
struct SampleUse
{
  struct Range
  {
    void include(const double coordinate)
    {
      low = std::min(low, coordinate);
      high = std::max(high, coordinate);
    }
    double low = HUGE_VAL, high = -HUGE_VAL;
  };

  std::array<Range, 4> given, used;
  std::array<std::string, 4> units;

  /// "its samples cover x from 0 to 1000 (mm)".
  std::string coverage(unsigned int axis) const;

  /// Collective: a sentence for each axis along which all ranks together used only a sliver.
  std::vector<std::string> slivers(bool also_in_space, MPI_Comm communicator) const;
};
} // namespace pintoc::internal
