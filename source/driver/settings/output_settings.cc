#include "driver/settings/output_settings.h"

#include "base/refusals.h"
#include "driver/settings/formula_lists.h"

#include <set>

namespace pintoc::internal
{
namespace
{
std::optional<double> parse_duration(const std::string &typed)
{
  const std::vector<std::string> parts = split(typed, ':');
  if (parts.empty())
    return std::nullopt;
  double seconds = 0;
  for (const std::string &part : parts)
  {
    const std::optional<double> number = parse_number(part);
    AssertThrow(
      number >= 0. && (parts.size() == 1 || parts.size() == 3),
      ExcInput("'" + typed.substr(0, 100) + "' is neither seconds nor hours:minutes:seconds."));
    seconds = 60 * seconds + *number;
  }
  AssertThrow(seconds > 0, ExcInput("it must be positive, or empty for no limit."));
  return seconds;
}
} // namespace

void OutputSettings::add_parameters(dealii::ParameterHandler &prm)
{
  namespace Patterns = dealii::Patterns;
  const Subsection section(prm, "Output");
  prm.declare_entry("Directory", "", Patterns::Anything(),
                    "Where results go, relative to this file. Empty: output/NAME in the working "
                    "directory, for the parameter file NAME.prm.");
  prm.add_parameter("Fields", fields,
                    "What to write. Empty for nothing. With bounds on the state, the default list "
                    "also writes their multiplier.",
                    Patterns::List(Patterns::Selection("state|adjoint|control|target|multiplier")));
  prm.add_parameter("Formats", formats,
                    "vtk has the Fields at the ends of the steps, for ParaView; hdf5 has them at "
                    "all nodes, for plots and as input to other runs.",
                    Patterns::List(Patterns::Selection("vtk|hdf5")));
  prm.add_parameter("Probes", probes,
                    "Points, as in 0.6, 0.2; 0, 1, at which the state goes to probes.csv at the "
                    "ends of the steps.");
  prm.add_parameter(
    "Error estimates", error_estimates,
    "Estimate J's errors from the time steps and from the mesh at the end, and warn "
    "if one passes 1%.");
  prm.add_parameter("Checkpoint interval", checkpoint_interval,
                    "Write a checkpoint after every so many optimizer iterations, and at the end. "
                    "0: only on a signal and at the Wall time limit.",
                    Patterns::Integer(0));
  prm.add_parameter(
    "Progress interval", progress_interval,
    "The least seconds between two lines on the progress and on the time that is left.",
    Patterns::Double(0));
  prm.declare_entry("Wall time limit", "", Patterns::Anything(),
                    "Seconds, or hours:minutes:seconds. The run stops with a checkpoint before a "
                    "solve that might not end in time, but makes at least one iteration.");
  prm.add_action("Wall time limit",
                 [this](const std::string &typed) { wall_time_limit = parse_duration(typed); });
}

void OutputSettings::check() const
{
  AssertThrow(std::set(fields.begin(), fields.end()).size() == fields.size(),
              ExcInput("Output/Fields: a field is listed twice."));
  refuse_unused(fields.empty() && !formats.empty() && formats != OutputSettings().formats,
                "Output/Formats", "Output/Fields", "is empty");
  refuse_unused(formats.empty() && !fields.empty() && fields != OutputSettings().fields,
                "Output/Fields", "Output/Formats", "is empty");
}

std::vector<Position> OutputSettings::probe_positions(const Vocabulary &vocabulary) const
{
  std::vector<Position> positions;
  for (const std::string &item : list_items(probes))
    positions.push_back(parse_point("Output/Probes", text("point ", positions.size() + 1),
                                    split(item, ','), vocabulary));
  return positions;
}

bool OutputSettings::writes(const std::string &format) const
{
  return !fields.empty() && std::count(formats.begin(), formats.end(), format) > 0;
}
} // namespace pintoc::internal
