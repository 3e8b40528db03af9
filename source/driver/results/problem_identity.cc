#include "driver/results/problem_identity.h"

#include "base/hash.h"

namespace pintoc::internal
{
namespace
{
/// Others change only the way to the solution, or the first guess, or what is reported. The hash of
/// a file's samples stands for the name of its variable too.
bool defines_the_run(const std::string &name)
{
  return starts_with_one_of(name, {"Problem/", "Domain/", "Objective/", "Control/", "Space/",
                                   "Time/Steps", "Time/Node", "Time/Integrator", "Time/Substeps",
                                   "Optimizer/Method", "Optimizer/L-BFGS memory"}) &&
         !starts_with_one_of(name, {"Problem/Initial state variable", "Objective/Target variable",
                                    "Control/Initial", "Control/Exact", "Space/Linear solver",
                                    "Space/FFT planning"});
}

bool mean_the_same(std::string a, std::string b)
{
  for (std::string *value : {&a, &b})
    value->erase(std::remove_if(value->begin(), value->end(),
                                [](const char c) { return c == ' ' || c == '\t'; }),
                 value->end());
  const auto same_item = [](const std::string &x, const std::string &y)
  { return x == y || (parse_number(x) && parse_number(x) == parse_number(y)); };
  const std::vector<std::string> left = split(a, ','), right = split(b, ',');
  return std::equal(left.begin(), left.end(), right.begin(), right.end(), same_item);
}
} // namespace

ProblemIdentity::ProblemIdentity(const ParameterInput &input, const CaseSettings &settings)
  : defaults(input.default_values())
{
  for (const auto &[name, value] : input.values())
    if (defines_the_run(name))
      values[name] = value;
  // These three solve the same equations.
  for (std::string *integrator : {&values["Time/Integrator"], &defaults["Time/Integrator"]})
    if (*integrator == "automatic" || *integrator == "direct")
      *integrator = "pfasst";
  const auto by_contents = [&](const std::string &name, const std::uint64_t hash)
  {
    if (!values[name].empty())
      values[name] = text("contents #", std::hex, hash);
  };
  const std::string &mesh = settings.domain.mesh_text;
  by_contents("Domain/Mesh file", hashed_bytes(0, mesh.data(), mesh.size()));
  for (const DataFile *data :
       {&settings.problem.initial_state_file, &settings.objective.target_file})
    by_contents(data->parameter(), data->hash);
  if (const auto &readings = settings.objective.sensors.data)
    by_contents("Objective/Sensor file", readings->hash());
}

std::string ProblemIdentity::difference_from(const std::map<std::string, std::string> &stored) const
{
  for (const auto &[name, value] : values)
  {
    const std::string &earlier = (stored.count(name) > 0 ? stored : defaults).at(name);
    if (!mean_the_same(value, earlier))
      return text(name, " was '", earlier, "', and is now '", value, "'.");
  }
  return "";
}
} // namespace pintoc::internal
