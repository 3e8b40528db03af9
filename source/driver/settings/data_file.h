#pragma once

#include "base/expression.h"
#include "base/parameters.h"
#include "io/sampled_field.h"

namespace pintoc::internal
{
/// The two parameters by which a function comes from a file in place of an expression.
struct DataFile
{
  /// @p function is the parameter of the expression, and @p usual_name what a file calls it.
  DataFile(std::string section, std::string function, std::string usual_name)
    : section(std::move(section)), function(std::move(function)), usual_name(std::move(usual_name))
  {
  }

  /// In the current subsection.
  void add_parameters(dealii::ParameterHandler &prm);

  /// Throws ExcInput if the expression was changed too.
  void check(bool has_expression) const;

  /// Collective: one rank reads the chosen @p components for all. Throws ExcInput.
  void load(const Vocabulary &vocabulary, const std::vector<bool> &components,
            unsigned int n_amplitudes, MPI_Comm communicator);

  /// Collective, once the fields have been sampled: the reader's doubts, and the axes of which only
  /// a sliver was used. All ranks get the same list, and each entry starts with parameter().
  std::vector<std::string> warnings(MPI_Comm communicator) const;

  std::string parameter() const { return section + "/" + function + " file"; }
  bool is_set() const { return !file.empty(); }

  std::string section, function, usual_name;
  std::string file, variable;
  /// After load(): one field, or one for each amplitude; and what they were made of.
  std::vector<ScalarField> fields;
  std::uint64_t hash = 0;
  double bytes = 0;
  /// If not, samples in the rest of the domain may well go unused.
  bool is_needed_everywhere = true;

private:
  /// From the first of the @p variables that the file has. An empty one stands for the usual
  /// choice.
  ScalarField read(const std::vector<std::string> &variables, unsigned int dimension,
                   unsigned int n_amplitudes, MPI_Comm communicator);

  std::vector<std::string> doubts;
  std::shared_ptr<SampleUse> use;
};
} // namespace pintoc::internal
