#pragma once

#include <pintoc/driver/run.h>

#include <deal.II/base/parameter_handler.h>

#include "base/refusals.h"
#include "io/parameter_file.h"

#include <map>
#include <set>

namespace pintoc::internal
{
/// Carries the user's assignments into a ParameterHandler, and remembers where each came from.
class ParameterInput
{
public:
  /// Collective: one rank reads the file for all. Throws ExcInput on all.
  ParameterInput(dealii::ParameterHandler &prm, const RunOptions &options, MPI_Comm communicator);

  /// Puts the origin before a message that starts with the name of a parameter that was set.
  std::string located(const std::string &message) const;

  /// A parameter's value as a path, relative to the file that set it. Empty if it was not set.
  std::filesystem::path path(const std::string &name) const;

  /**
   * If the command line changed @p governor, and so switched off what the file set @p name for,
   * resets that to its default and returns true. Thus --set can change a model or a backend without
   * clearing the old one.
   */
  bool retire(const std::string &name, const std::string &governor);

  const std::map<std::string, std::string> &default_values() const { return defaults; }
  /// Unless the user has set a parameter, gives it this default, which follows from other ones.
  void assume(const std::string &name, const std::string &value);

  /// Whether the user has set a parameter to another value than its default.
  bool is_changed(const std::string &name) const;

  /// As the user set them, or else the defaults.
  std::map<std::string, std::string> values() const;

  /// Changes what the handler prints for a parameter.
  void set(const std::string &name, const std::string &value);

private:
  std::string declared_name(const Assignment &assignment) const;
  void apply(Assignment assignment, bool overriding);

  dealii::ParameterHandler &prm;
  std::vector<std::string> names;
  std::map<std::string, std::string> defaults, assumed;
  std::map<std::string, Assignment> applied;
  std::set<std::string> overridden;
};
} // namespace pintoc::internal
