#include "driver/settings/parameter_input.h"

#include <pintoc/internal/base/collective.h>

#include <deal.II/base/mpi.h>

#include <boost/serialization/string.hpp>
#include <boost/serialization/vector.hpp>

#include "base/parameters.h"

#include <deque>
#include <limits>

namespace pintoc::internal
{
namespace
{
/// An item may become a parser or a level, and deal.II splits a list in quadratic time.
constexpr std::ptrdiff_t max_list_items = 10'000;

/// The commas in formulas and between constants do not count, as those have limits of their own.
std::ptrdiff_t n_list_items(const std::string &value)
{
  const bool has_formulas = value.find_first_of("(=") != std::string::npos;
  return 1 + std::max(std::count(value.begin(), value.end(), ';'),
                      has_formulas ? 0 : std::count(value.begin(), value.end(), ','));
}

/// The spelling that deal.II's patterns know, for choices, numbers and truth values.
std::string standard_spelling(const std::string &value)
{
  const std::string word = with_c_exponents(folded(value));
  static const std::map<std::string, std::string> truths = {
    {"yes", "true"}, {"on", "true"},   {"1", "true"},  {".true.", "true"},
    {"no", "false"}, {"off", "false"}, {"0", "false"}, {".false.", "false"}};
  const auto truth = truths.find(word);
  return truth == truths.end() ? word : truth->second;
}

/// What a pattern asks for, in words, from the description that deal.II's error quotes.
std::string expectation(const std::string &error, const std::string &value)
{
  const auto after = [&](const std::string &marker)
  {
    const std::size_t place = error.rfind(marker);
    return place == std::string::npos ? std::string() : error.substr(place + marker.size());
  };
  const std::string lead = after("[List of <").empty() ? "" : "a list with commas, each item ";
  if (const std::string rest = after("Selection "); !rest.empty())
  {
    std::vector<std::string> choices = split(rest.substr(0, rest.find(']')), '|');
    choices.erase(std::remove(choices.begin(), choices.end(), ""), choices.end());
    return (after("[MultipleSelection ").empty() ? "one of: " : "a list from: ") +
           joined(choices, ", ") + "." + suggestion(value, choices);
  }
  if (const std::string range = after("[Integer range "); !range.empty())
  {
    const int highest = std::stoi(range.substr(range.find("...") + 3));
    return highest == std::numeric_limits<int>::max()
             ? text(lead, "a whole number of at least ", std::stoi(range), ".")
             : text(lead, "a whole number from ", std::stoi(range), " to ", highest, ".");
  }
  if (const std::string range = after("[Double "); !range.empty())
    return lead +
           (range[0] == '-'   ? "a number"
            : range[0] == '0' ? "a number of at least 0"
                              : "a positive number") +
           (lead.empty() && value.find(',') != std::string::npos ? ", with a decimal point." : ".");
  return "true or false.";
}
} // namespace

ParameterInput::ParameterInput(dealii::ParameterHandler &prm, const RunOptions &options,
                               MPI_Comm communicator)
  : prm(prm)
{
  std::ostringstream listing;
  prm.print_parameters(listing, dealii::ParameterHandler::ShortPRM);
  for (const Assignment &entry : parse_prm(split(listing.str(), '\n'), ""))
  {
    names.push_back(entry.name);
    defaults[entry.name] = entry.value;
  }

  std::vector<Assignment> from_file;
  on_root<ExcInput>(communicator, [&] { from_file = read_parameter_file(options.parameter_file); });
  for (const Assignment &assignment : dealii::Utilities::MPI::broadcast(communicator, from_file))
    apply(assignment, false);
  for (const std::string &argument : options.overrides)
    apply(parse_override(argument), true);
}

std::string ParameterInput::declared_name(const Assignment &assignment) const
{
  const auto leaf = [](const std::string &name)
  { return folded(name.substr(name.rfind('/') + 1)); };
  std::vector<std::string> elsewhere;
  for (const std::string &name : names)
  {
    if (folded(name) == folded(assignment.name))
      return name;
    if (leaf(name) == leaf(assignment.name))
      elsewhere.push_back(name);
  }
  std::string hint = elsewhere.empty() ? suggestion(assignment.name, names)
                                       : " Did you mean '" + joined(elsewhere, "' or '") + "'?";
  if (hint.empty())
    hint = " 'pintoc --print-parameters' lists all.";
  throw ExcInput(assignment.origin + ": there is no parameter '" + assignment.name.substr(0, 100) +
                 "'." + hint);
}

void ParameterInput::set(const std::string &name, const std::string &value)
{
  std::vector<std::string> sections = split(name, '/');
  const std::string entry = sections.back();
  sections.pop_back();
  std::deque<Subsection> entered;
  for (const std::string &section : sections)
    entered.emplace_back(prm, section);
  prm.set(entry, value);
}

void ParameterInput::apply(Assignment assignment, const bool overriding)
{
  assignment.name = declared_name(assignment);
  const std::string where = assignment.origin + ": " + assignment.name + ": ";
  const std::string typed = assignment.value;
  AssertThrow(n_list_items(typed) <= max_list_items,
              ExcInput(text(where, "it has more than ", max_list_items, " items.")));
  std::string refusal;
  for (const std::string &spelling : {typed, standard_spelling(typed)})
    try
    {
      set(assignment.name, assignment.value = spelling);
      refusal.clear();
      break;
    }
    catch (const ExcInput &error)
    {
      throw ExcInput(where + error.what());
    }
    catch (const dealii::ExceptionBase &error)
    {
      std::ostringstream description;
      error.print_info(description);
      refusal = "is not " + expectation(description.str(), typed);
    }
    catch (const std::out_of_range &)
    {
      refusal = "is out of range.";
    }
  AssertThrow(refusal.empty(), ExcInput(where + "'" + typed.substr(0, 100) + "' " + refusal));

  const auto earlier = applied.find(assignment.name);
  if (earlier != applied.end() && !overriding && earlier->second.value != assignment.value)
    throw ExcInput(where + "it is set to '" + typed + "' here, but to '" + earlier->second.value +
                   "' at " + earlier->second.origin + ".");
  applied[assignment.name] = assignment;
  if (overriding)
    overridden.insert(assignment.name);
}

bool ParameterInput::retire(const std::string &name, const std::string &governor)
{
  if (overridden.count(governor) == 0 || overridden.count(name) > 0)
    return false;
  set(name, defaults.at(name));
  applied.erase(name);
  overridden.insert(name);
  return true;
}

void ParameterInput::assume(const std::string &name, const std::string &value)
{
  if (applied.count(name) == 0)
    set(name, assumed[name] = value);
}

bool ParameterInput::is_changed(const std::string &name) const
{
  const auto found = applied.find(name);
  if (found == applied.end())
    return false;
  const std::string &value = found->second.value, &usual = defaults.at(name);
  return value != usual && !(parse_number(value) && parse_number(value) == parse_number(usual));
}

std::map<std::string, std::string> ParameterInput::values() const
{
  std::map<std::string, std::string> result = assumed;
  result.insert(defaults.begin(), defaults.end());
  for (const auto &[name, assignment] : applied)
    result[name] = assignment.value;
  return result;
}

std::string ParameterInput::located(const std::string &message) const
{
  const auto found = applied.find(message.substr(0, message.find(':')));
  return found == applied.end() ? message : found->second.origin + ": " + message;
}

std::filesystem::path ParameterInput::path(const std::string &name) const
{
  const auto found = applied.find(name);
  if (found == applied.end() || found->second.value.empty())
    return {};
  return std::filesystem::path(found->second.directory) / found->second.value;
}
} // namespace pintoc::internal
