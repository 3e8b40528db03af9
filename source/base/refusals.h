#pragma once

#include <pintoc/base/exceptions.h>
#include <pintoc/internal/base/text.h>

/// The checks that all subsections share.
namespace pintoc::internal
{
/// A parameter was changed, although the value of another one keeps it from taking effect.
class ExcUnused : public ExcInput
{
public:
  ExcUnused(const std::string &name, const std::string &governor, const std::string &condition)
    : ExcInput(text(name, ": it has no effect when ", governor, " ", condition, ".")), name(name),
      governor(governor)
  {
  }

  std::string name, governor;
};

inline void refuse_unused(const bool changed, const std::string &name, const std::string &governor,
                          const std::string &condition)
{
  AssertThrow(!changed, ExcUnused(name, governor, condition));
}

inline void require(const bool given, const std::string &name)
{
  AssertThrow(given, ExcInput(name + ": it must be set."));
}

/// A list with one entry for each direction, from that or from a single entry.
template <typename Number>
std::vector<Number> per_direction(std::vector<Number> list, const unsigned int dimension,
                                  const std::string &name)
{
  require(!list.empty(), name);
  AssertThrow(list.size() == 1 || list.size() == dimension,
              ExcInput(text(name, ": it has ", list.size(), " entries, but the dimension is ",
                            dimension, ". Commas separate them; write decimals with a point.")));
  const Number first = list[0];
  list.resize(dimension, first);
  return list;
}
} // namespace pintoc::internal
