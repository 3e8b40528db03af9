#include "driver/fits/parameter_list.h"

#include "base/excerpt.h"

namespace pintoc::internal
{
ParameterList::ParameterList(const CaseSettings &settings, std::vector<std::string> given)
  : settings(settings), names(std::move(given)), guess(names.size()),
    lower(bound("Control/Lower bound", settings.control.lower_bound, -1)),
    upper(bound("Control/Upper bound", settings.control.upper_bound, 1))
{
  const std::map<std::string, double> constants = settings.problem.vocabulary().constants;
  std::vector<std::string> known;
  known.reserve(constants.size());
  for (const auto &constant : constants)
    known.push_back(constant.first);
  for (std::size_t k = 0; k < names.size(); ++k)
  {
    const std::string name = text("'", excerpt(names[k], 40), "'");
    AssertThrow(constants.count(names[k]) > 0,
                ExcInput(text("Control/Parameters: ", name, " is not among the Problem/Constants.",
                              suggestion(names[k], known))));
    AssertThrow(std::count(names.begin(), names.end(), names[k]) == 1,
                ExcInput(text("Control/Parameters: ", name, " is listed twice.")));
    AssertThrow(
      lower[k] <= upper[k],
      ExcInput(text("Control/Lower bound: it lies above Control/Upper bound for ", name, ".")));
    guess[k] = constants.at(names[k]);
  }
  refuse_use_outside_the_equation();
}

dealii::Vector<double> ParameterList::bound(const std::string &name, const std::string &list,
                                            const double sign) const
{
  const std::vector<std::string> items = list_items(list);
  AssertThrow(items.size() < 2 || items.size() == names.size(),
              ExcInput(text(name, ": it has ", items.size(),
                            " entries, but Control/Parameters has ", names.size(), ".")));
  AssertThrow(list.find(',') == std::string::npos || list.find('(') != std::string::npos,
              ExcInput(name + ": semicolons separate its entries, and decimals take a point."));
  dealii::Vector<double> result(names.size());
  for (std::size_t k = 0; k < names.size(); ++k)
    result[k] = !items.empty() && is_given(items[k % items.size()])
                  ? parse_constant(name, items[k % items.size()], settings.problem.vocabulary())
                  : sign * HUGE_VAL;
  return result;
}

ProblemSettings ParameterList::problem_at(const dealii::Vector<double> &values) const
{
  std::map<std::string, double> by_name;
  for (std::size_t k = 0; k < names.size(); ++k)
    by_name[names[k]] = values[k];
  ProblemSettings result = settings.problem;
  result.constants = with_constants_set(result.constants, by_name);
  return result;
}

/// There, a constant would silently keep its first guess.
void ParameterList::refuse_use_outside_the_equation() const
{
  const std::set<std::string> unknown =
    constants_that_follow(settings.problem.constants, {names.begin(), names.end()});
  const ObjectiveSettings &objective = settings.objective;
  std::string places;
  for (const std::string &item : list_items(objective.sensors.list))
    places += item.substr(item.rfind(':') + 1) + " ";
  for (const auto &[name, formula] : {std::pair{"Objective/Target", objective.target},
                                      {"Objective/Terminal target", objective.terminal_target},
                                      {"Objective/Region", objective.region},
                                      {"Objective/Sensors", places},
                                      {"Objective/Sensor sigma", objective.sensors.sigmas},
                                      {"Control/Lower bound", settings.control.lower_bound},
                                      {"Control/Upper bound", settings.control.upper_bound},
                                      {"Space/Refined region", settings.space.refined_region},
                                      {"Output/Probes", settings.output.probes}})
    for (const std::string &word : words_in(formula))
      AssertThrow(unknown.count(word) == 0,
                  ExcInput(text(name, ": it uses '", word,
                                "', which changes with Control/Parameters. Only the equation and "
                                "its data may.")));
}
} // namespace pintoc::internal
