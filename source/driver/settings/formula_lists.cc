#include "driver/settings/formula_lists.h"

#include "base/refusals.h"

#include <algorithm>

namespace pintoc::internal
{
std::vector<std::string> list_items(const std::string &list)
{
  std::vector<std::string> items = split(list, ';');
  if (items.size() > 1 && items.back().empty())
    items.pop_back();
  return items;
}

double parse_constant(const std::string &name, const std::string &formula,
                      const Vocabulary &vocabulary)
{
  const ScalarField field = Expression(name, formula, {0, vocabulary.constants}).as_field();
  AssertThrow(!field.depends_on_time, ExcInput(name + ": it must not depend on time."));
  return field({}, 0);
}

Position parse_point(const std::string &name, const std::string &label,
                     const std::vector<std::string> &coordinates, const Vocabulary &vocabulary)
{
  AssertThrow(coordinates.size() == vocabulary.dimension,
              ExcInput(text(name, ": ", label, " has ", coordinates.size(),
                            " coordinates, but the dimension is ", vocabulary.dimension,
                            ". Commas separate coordinates, and semicolons points.")));
  Position position{};
  for (std::size_t d = 0; d < coordinates.size(); ++d)
    position[d] = parse_constant(name, coordinates[d], vocabulary);
  return position;
}

std::vector<ScalarField> parse_fields(const std::string &name, const std::string &list,
                                      const Vocabulary &vocabulary)
{
  std::vector<ScalarField> fields;
  for (const std::string &formula : list_items(list))
    fields.push_back(Expression(name, formula, vocabulary).as_field());
  require(!fields.empty(), name);
  return fields;
}

std::vector<bool> chosen_components(const std::string &name, const std::string &list,
                                    const Vocabulary &vocabulary)
{
  const std::vector<std::string> &all = vocabulary.components, given = split(list, ',');
  std::vector<bool> chosen(vocabulary.n_components(), given.empty());
  for (const std::string &component : given)
  {
    const auto found = std::find(all.begin(), all.end(), component);
    AssertThrow(
      found != all.end(),
      ExcInput(text(name, ": '", component, "' is not among the Problem/Components",
                    all.empty() ? ", which are not set" : ": " + joined(all, ", "), ".")));
    AssertThrow(!chosen[found - all.begin()],
                ExcInput(text(name, ": '", component, "' is listed twice.")));
    chosen[found - all.begin()] = true;
  }
  return chosen;
}

std::vector<std::string> by_component(const std::string &name, std::vector<std::string> items,
                                      const Vocabulary &vocabulary, const std::vector<bool> &chosen)
{
  const std::size_t n = vocabulary.n_components(),
                    n_chosen = chosen.empty() ? n : std::count(chosen.begin(), chosen.end(), true);
  items.resize(std::max<std::size_t>(1, items.size()));
  AssertThrow(
    items.size() == 1 || items.size() == n || items.size() == n_chosen,
    ExcInput(
      text(name, ": it has ", items.size(), " entries, but ",
           n == 1 ? "there is one component. Semicolons are for several Problem/Components."
                  : text("Problem/Components lists ", n, " (", joined(vocabulary.components, ", "),
                         "). Give one for all, or one for each."))));
  std::vector<std::string> result(n, "0");
  for (std::size_t k = 0, next = 0; k < n; ++k)
    if (items.size() == n)
      result[k] = items[k];
    else if (chosen.empty() || chosen[k])
      result[k] = items[next++ % items.size()];
  return result;
}

ScalarField joined_field(const std::vector<ScalarField> &parts)
{
  if (parts.size() == 1 ||
      std::all_of(parts.begin(), parts.end(), std::mem_fn(&ScalarField::is_zero)))
    return parts[0];
  ScalarField field =
    ScalarField::of_sites([parts](const Site &site, const double time)
                          { return parts[site.component].unchecked_at(site, time); });
  for (bool ScalarField::*flag : {&ScalarField::depends_on_position, &ScalarField::depends_on_time,
                                  &ScalarField::depends_on_material})
    field.*flag =
      std::any_of(parts.begin(), parts.end(),
                  [flag](const ScalarField &part) { return !part.is_zero() && part.*flag; });
  field.name =
    std::find_if_not(parts.begin(), parts.end(), std::mem_fn(&ScalarField::is_zero))->name;
  return field;
}

ScalarField parse_field(const std::string &name, const std::string &list,
                        const Vocabulary &vocabulary, const std::vector<bool> &chosen)
{
  std::vector<ScalarField> parts;
  for (const std::string &formula : by_component(name, list_items(list), vocabulary, chosen))
    parts.push_back(Expression(name, formula, vocabulary).as_field());
  return joined_field(parts);
}
} // namespace pintoc::internal
