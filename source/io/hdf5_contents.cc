#include "io/hdf5_contents.h"

#include <pintoc/internal/base/text.h>

#include "io/names.h"

#include <set>

namespace pintoc::internal
{
Hdf5Contents::Hdf5Contents(const Hdf5File &file, const SampleRequest &request)
  : paths(Hdf5Array::paths_in(file))
{
  SampleRequest plain = request;
  const std::size_t opening = request.variable.rfind('(');
  // The brackets may also belong to the name, as in "T (K)".
  if (opening != std::string::npos && request.variable.back() == ')' &&
      request.matches(paths).empty())
  {
    plain.variable = trimmed(request.variable.substr(0, opening));
    stated_order =
      split(request.variable.substr(opening + 1, request.variable.size() - opening - 2), ',');
  }
  plain.variable.erase(0, plain.variable.find_first_not_of('/'));
  list_entries(file);
  assign_axes(plain);
  // A path may lead through links to groups, which are not listed.
  const bool is_path = plain.variable.find('/') != std::string::npos &&
                       H5Oexists_by_name(file.id(), plain.variable.c_str(), H5P_DEFAULT) > 0;
  variable = is_path ? plain.variable : choose_variable(plain);
}

void Hdf5Contents::list_entries(const Hdf5File &file)
{
  std::set<std::string> described;
  for (const std::string &path : paths)
  {
    const Hdf5Array array(file, path);
    if (array.is_bare_dimension())
      continue;
    // By these attributes, the CF conventions name the arrays that describe another one.
    for (const char *attribute : {"bounds", "climatology", "coordinates", "grid_mapping",
                                  "ancillary_variables", "cell_measures"})
      for (const std::string &name : split(array.text_of(attribute), ' '))
        described.insert(array_name(name));
    Entry &entry = entries.emplace_back();
    entry.path = path;
    entry.is_auxiliary = array.is_scale() || !array.holds_numbers() || array.size() == 0 ||
                         array_name(path) == "breakpoints";
    entry.is_scalar = array.size() == 1;
    entry.is_points = folded(array_name(path)) == "points" && !array.is_scale();
    // A netCDF variable T that is no scale is a temperature.
    const bool may_be_axis = array_name(path) != "T" || !array.has("DIMENSION_LIST");
    entry.axis = may_be_axis ? 0 : -1;
  }
  for (Entry &entry : entries)
    entry.is_auxiliary = entry.is_auxiliary || described.count(array_name(entry.path)) > 0;
}

/// Decides for each entry that may be an axis, among the names of its group.
void Hdf5Contents::assign_axes(const SampleRequest &request)
{
  SampleRequest by_name = request;
  by_name.variable = array_name(request.variable);
  const bool has_plain_values =
    std::any_of(entries.begin(), entries.end(),
                [&](const Entry &entry)
                {
                  return !entry.is_auxiliary && !entry.is_points &&
                         axis_named(array_name(entry.path), request.dimension) < 0;
                });
  std::map<std::string, std::vector<Entry *>> groups;
  for (Entry &entry : entries)
    groups[group_of(entry.path)].push_back(&entry);
  for (const auto &[group, members] : groups)
  {
    std::vector<std::string> names;
    for (const Entry *entry : members)
    {
      const std::string name = array_name(entry->path);
      const bool is_beside_the_point =
        (entry->is_auxiliary || entry->is_scalar || entry->is_points) &&
        axis_named(name, request.dimension) < 0;
      names.push_back(entry->axis < 0 ? "value" : is_beside_the_point ? "" : name);
    }
    // The values may be a single number, or lie in another group.
    const bool has_capital_t = std::count(names.begin(), names.end(), "T") > 0;
    if ((has_plain_values && !has_capital_t) || !request.variable.empty())
      names.emplace_back("value");
    const std::vector<int> axes = axes_named(names, by_name);
    for (std::size_t k = 0; k < members.size(); ++k)
      members[k]->axis = axes[k];
  }
}

std::string Hdf5Contents::choose_variable(const SampleRequest &request) const
{
  const auto select = [&](const auto &condition)
  {
    std::vector<std::string> selected;
    for (const Entry &entry : entries)
      if (entry.axis < 0 && !entry.is_points && condition(entry))
        selected.push_back(entry.path);
    return selected;
  };
  const auto in_root = [](const Entry &entry) { return group_of(entry.path).empty(); };
  const auto is_field = [](const Entry &entry) { return !entry.is_auxiliary && !entry.is_scalar; };
  const auto named = [&](const std::vector<std::string> &candidates)
  {
    std::vector<std::string> names(candidates.size()), found;
    std::transform(candidates.begin(), candidates.end(), names.begin(), array_name);
    for (const std::size_t index : request.matches(names))
      found.push_back(candidates[index]);
    return found;
  };
  const std::vector<std::string> all = select([](const Entry &) { return true; });
  const std::vector<std::string> root_fields =
    select([&](const Entry &entry) { return in_root(entry) && is_field(entry); });

  // The first of these that is not empty must hold one array.
  const bool is_free = request.variable.empty();
  for (const std::vector<std::string> &candidates :
       {named(select(in_root)), is_free && root_fields.size() == 1 ? root_fields : named(all),
        is_free ? select(is_field) : all})
  {
    if (candidates.size() == 1 && (is_free || named(candidates).size() == 1))
      return candidates[0];
    if (!candidates.empty())
      return candidates[request.choose(candidates)];
  }
  return all[request.choose(all)];
}

/// As /grid/x beside /fields/T: no coordinate is in the values' group or above, yet they need one.
bool Hdf5Contents::has_coordinates_aside() const
{
  const auto speaks_against = [&](const Entry &entry)
  {
    return entry.path == variable
             ? entry.is_scalar
             : (entry.axis >= 0 || entry.is_points) && variable.rfind(group_of(entry.path), 0) == 0;
  };
  return std::none_of(entries.begin(), entries.end(), speaks_against);
}

template <typename Condition>
std::vector<std::string> Hdf5Contents::nearest(const Condition &condition) const
{
  const bool are_aside = has_coordinates_aside();
  std::map<std::string, std::vector<std::string>> by_group;
  for (const Entry &entry : entries)
    if (entry.path != variable && condition(entry))
      by_group[are_aside ? "" : group_of(entry.path)].push_back(entry.path);
  for (std::string group = group_of(variable);; group = group_of(group.substr(0, group.size() - 1)))
  {
    if (by_group.count(group) > 0)
      return by_group[group];
    if (group.empty())
      return {};
  }
}

std::vector<std::string> Hdf5Contents::coordinates(const int axis) const
{
  return nearest([&](const Entry &entry) { return entry.axis == axis; });
}

std::vector<std::string> Hdf5Contents::point_lists() const
{
  return nearest([](const Entry &entry) { return entry.is_points; });
}
} // namespace pintoc::internal
