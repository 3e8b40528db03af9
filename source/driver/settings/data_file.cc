#include "driver/settings/data_file.h"

#include <pintoc/internal/base/collective.h>

#include "base/hash.h"
#include "base/refusals.h"
#include "driver/memory.h"
#include "driver/settings/formula_lists.h"

namespace pintoc::internal
{
void DataFile::add_parameters(dealii::ParameterHandler &prm)
{
  prm.add_parameter(function + " file", file,
                    "In place of " + function +
                      ": samples in CSV or HDF5, such as the fields.h5 "
                      "of an earlier run. Relative to this file.");
  prm.add_parameter(
    function + " variable", variable,
    "Its column or array. Empty: '" + usual_name +
      "', 'value', or the only one. A system takes one for each component v, by default '" +
      usual_name + "_v' or 'v'.");
}

void DataFile::check(const bool has_expression) const
{
  const std::string name = section + "/" + function;
  refuse_unused(is_set() && has_expression, name, parameter(), "is set");
  refuse_unused(!is_set() && !variable.empty(), name + " variable", parameter(), "is not set");
}

ScalarField DataFile::read(const std::vector<std::string> &variables, const unsigned int dimension,
                           const unsigned int n_amplitudes, MPI_Comm communicator)
{
  Samples samples;
  for (const std::string &name : variables)
    try
    {
      samples = read_samples({file, n_amplitudes > 0 ? 0 : dimension, name,
                              n_amplitudes > 0 ? "amplitudes" : usual_name, n_amplitudes},
                             communicator);
      break;
    }
    catch (const ExcInput &error)
    {
      if (&name == &variables.back())
        throw ExcInput(parameter() + ": " + error.what());
    }
  refuse_unless_it_fits(
    max_over(communicator, static_cast<double>(samples.values.size() * sizeof(double))),
    communicator,
    "Each rank holds all of " + parameter() +
      ": give it fewer samples, or each machine fewer ranks.");
  samples.share(communicator);
  hash = use ? hashed(hash, samples.hash()) : samples.hash();
  bytes += static_cast<double>(samples.values.size() * sizeof(double));
  doubts = samples.doubts;
  use = std::make_shared<SampleUse>();
  return sampled_field(parameter(), std::move(samples), dimension, use);
}

void DataFile::load(const Vocabulary &vocabulary, const std::vector<bool> &components,
                    const unsigned int n_amplitudes, MPI_Comm communicator)
{
  const bool is_system = components.size() > 1 && n_amplitudes == 0;
  const std::vector<std::string> names =
    is_system ? by_component(section + "/" + function + " variable", list_items(variable),
                             vocabulary, components)
              : std::vector{variable};
  std::vector<ScalarField> parts(names.size());
  for (std::size_t k = 0; k < parts.size(); ++k)
    if (!is_system || (components[k] && !variable.empty()))
      parts[k] = read({names[k]}, vocabulary.dimension, n_amplitudes, communicator);
    else if (components[k])
      parts[k] = read({usual_name + "_" + vocabulary.components[k], vocabulary.components[k]},
                      vocabulary.dimension, 0, communicator);
  const ScalarField field = joined_field(parts);
  fields.assign(std::max(1U, n_amplitudes), field);
  for (unsigned int k = 0; k < n_amplitudes; ++k)
  {
    fields[k].depends_on_position = false;
    fields[k].value = [field, k](const Position &, const double time) {
      return field.value({static_cast<double>(k), 0, 0}, time);
    };
  }
}

std::vector<std::string> DataFile::warnings(MPI_Comm communicator) const
{
  if (!use)
    return {};
  std::vector<std::string> result = use->slivers(is_needed_everywhere, communicator);
  result.insert(result.end(), doubts.begin(), doubts.end());
  for (std::string &warning : result)
    warning.insert(0, parameter() + ": ");
  return result;
}
} // namespace pintoc::internal
