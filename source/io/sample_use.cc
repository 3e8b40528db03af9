#include "io/sample_use.h"

#include <pintoc/internal/base/collective.h>
#include <pintoc/internal/base/text.h>

namespace pintoc::internal
{
std::string SampleUse::coverage(const unsigned int axis) const
{
  return text("its samples cover ", "txyz"[axis], " from ", given[axis].low, " to ",
              given[axis].high, units[axis].empty() ? "" : " (" + units[axis] + ")");
}

std::vector<std::string> SampleUse::slivers(const bool also_in_space, MPI_Comm communicator) const
{
  // This is just above a tenth, so that millimetres in place of centimetres count.
  constexpr double largest_share = 0.11;
  std::vector<std::string> sentences;
  for (unsigned int axis = 0; axis < (also_in_space ? 4 : 1); ++axis)
  {
    const double low = -max_over(communicator, -used[axis].low);
    const double high = max_over(communicator, used[axis].high);
    // A single time or plane is a deliberate cut through the data.
    if (high > low && high - low < largest_share * (given[axis].high - given[axis].low))
      sentences.push_back(text(coverage(axis), ", but only those from ", low, " to ", high,
                               " are used. Do the file and the parameters have the same units?"));
  }
  return sentences;
}
} // namespace pintoc::internal
