#include "io/names.h"

#include <pintoc/internal/base/text.h>

#include "base/excerpt.h"
#include "io/samples.h"

#include <algorithm>
#include <string_view>

namespace pintoc::internal
{
namespace
{
constexpr std::string_view
  second_units = " s sec secs second seconds ",
  other_time_units = " fs ps ns us µs μs ms msec millis milliseconds microseconds nanoseconds min "
                     "mins minute minutes h hr hrs hour hours d day days yr year years ",
  length_units = " m km dm cm mm um µm μm nm pm meter meters metre metres millimeters millimetres "
                 "micron microns in inch inches ft feet ",
  temperature_units = " k kelvin c degc deg_c °c celsius f degf deg_f °f ",
  other_value_units = " w kw pa bar v ppm ";

/// @p words has a blank before and after each.
bool is_among(const std::string &word, const std::string_view words)
{
  return word.find(' ') == std::string::npos && words.find(" " + word + " ") != std::string::npos;
}

bool is_time_unit(const std::string &word)
{
  return is_among(word, second_units) || is_among(word, other_time_units);
}

/// Folded, and without a unit in brackets.
std::string bare_name(const std::string &name)
{
  return folded(name.substr(0, name.find_first_of("[(")));
}

std::string without_punctuation(const std::string &word)
{
  constexpr const char *punctuation = "_/,.:- []()";
  const std::size_t first = word.find_first_not_of(punctuation);
  return first == std::string::npos
           ? ""
           : word.substr(first, word.find_last_not_of(punctuation) - first + 1);
}

std::string bracketed(const std::string &name)
{
  const std::size_t bracket = name.find_first_of("[(");
  const std::string rest = bracket == std::string::npos ? "" : name.substr(bracket, 40);
  return without_punctuation(rest.substr(0, rest.find_first_of("])")));
}

/// The "mm" of x_mm, x/mm, "x in mm" and R's x..mm., if @p stem is "x"; otherwise nothing.
std::string suffix_after(const std::string &stem, const std::string &name)
{
  const std::string plain = folded(name);
  if (plain.size() <= stem.size() || plain.compare(0, stem.size(), stem) != 0 ||
      !without_punctuation(plain.substr(stem.size(), 1)).empty())
    return "";
  const std::string suffix = without_punctuation(plain.substr(stem.size()));
  return suffix.rfind("in ", 0) == 0 || suffix.rfind("in_", 0) == 0 ? suffix.substr(3) : suffix;
}

struct NamedAxis
{
  int axis = -1;
  /// The unit, unless it stands in brackets.
  std::string suffix;
};

NamedAxis named_axis(const std::string &name, const unsigned int dimension)
{
  const std::string bare = bare_name(name);
  for (const auto &[stem, axis] :
       {std::pair{"t", 0}, {"time", 0}, {"times", 0}, {"x", 1}, {"y", 2}, {"z", 3}})
  {
    if (axis > static_cast<int>(dimension) || bare.rfind(stem, 0) != 0)
      continue;
    if (bare == stem)
      return {bare == "t" && is_among(folded(bracketed(name)), temperature_units) ? -1 : axis, ""};
    const std::string suffix = suffix_after(stem, bare);
    // T_s and T_min are temperatures.
    if (axis == 0 ? is_time_unit(suffix) && trimmed(name).rfind("T_", 0) != 0
                  : is_among(suffix, length_units))
      return {axis, suffix};
  }
  return {};
}
} // namespace

int axis_named(const std::string &name, const unsigned int dimension)
{
  return named_axis(name, dimension).axis;
}

std::vector<int> axes_named(const std::vector<std::string> &names, const SampleRequest &request)
{
  std::vector<int> axes;
  std::vector<std::size_t> suffixed, capital_t;
  std::array<bool, 4> has_plain_name{};
  bool has_values = false, has_maximum = false;
  for (const std::string &name : names)
  {
    const auto [axis, suffix] = named_axis(name, request.dimension);
    if (axis < 0)
      has_values = has_values || !(names_an_index(name) || names_a_timestamp(name));
    else if (!suffix.empty())
      suffixed.push_back(axes.size());
    else if (bare_name(name) == "t" && trimmed(name)[0] == 'T')
      capital_t.push_back(axes.size());
    else
      has_plain_name[axis] = true;
    has_maximum = has_maximum || folded(name) == "t_max";
    axes.push_back(axis);
  }
  const auto make_values = [&](const std::size_t i)
  {
    axes[i] = -1;
    has_values = true;
  };
  const std::string variable = folded(request.variable);
  for (const std::size_t i : suffixed)
    if (has_plain_name[axes[i]] || folded(names[i]) == variable ||
        (has_maximum && folded(names[i]) == "t_min"))
      make_values(i);
  auto n_times = std::count(axes.begin(), axes.end(), 0);
  for (const std::size_t i : capital_t)
    if (variable == "t" || variable == folded(names[i]) || n_times > 1 || !has_values)
    {
      make_values(i);
      --n_times;
    }
  if (!has_values && !suffixed.empty())
    make_values(suffixed.back());
  return axes;
}

std::string unit_in(const std::string &name)
{
  const std::string unit = bracketed(name);
  return unit.empty() ? named_axis(name, 3).suffix : unit;
}

bool is_unit(const std::string &word)
{
  const std::string unit = without_punctuation(folded(word));
  return is_time_unit(unit) || is_among(unit, length_units);
}

bool is_seconds(const std::string &unit)
{
  return is_among(folded(unit), second_units);
}

std::vector<std::size_t> names_matching(const std::vector<std::string> &names,
                                        const std::string &wanted)
{
  const std::string plain = folded(wanted);
  std::array<std::vector<std::size_t>, 3> by_fit;
  for (std::size_t i = 0; i < names.size(); ++i)
    if (names[i] == wanted)
      by_fit[0].push_back(i);
    else if (folded(names[i]) == plain || bare_name(names[i]) == plain)
      by_fit[1].push_back(i);
    else if (const std::string unit = suffix_after(plain, names[i]);
             is_among(unit, temperature_units) || is_among(unit, other_value_units))
      by_fit[2].push_back(i);
  return !by_fit[0].empty() ? by_fit[0] : !by_fit[1].empty() ? by_fit[1] : by_fit[2];
}

bool names_an_index(const std::string &name)
{
  const std::string plain = folded(name);
  return plain.empty() || plain.rfind("unnamed:", 0) == 0 ||
         is_among(plain, " record index level_0 ...1 row row.names rowname # no. nr. ");
}

bool may_name_an_index(const std::string &name)
{
  return is_among(folded(name), " id idx no nr number row_id row_number scan sample sweep ");
}

bool names_a_timestamp(const std::string &name)
{
  std::string letters;
  for (const unsigned char letter : bare_name(name))
    if (std::isalpha(letter) != 0)
      letters += static_cast<char>(letter);
  return is_among(letters, " timestamp timestamputc timeutc date datetime datetimeutc ");
}

std::string listed(const std::vector<std::string> &names)
{
  constexpr std::size_t max_names = 12, max_letters = 40;
  std::vector<std::string> first;
  for (std::size_t i = 0; i < std::min(names.size(), max_names); ++i)
    first.push_back(excerpt(names[i], max_letters));
  return joined(first, ", ") +
         (names.size() > max_names ? text(" and ", names.size() - max_names, " more") : "");
}
} // namespace pintoc::internal
