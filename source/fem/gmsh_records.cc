#include "fem/gmsh_records.h"

#include <pintoc/internal/base/text.h>

#include <algorithm>
#include <utility>

namespace pintoc::internal
{
namespace
{
std::vector<unsigned int> group_numbers(const std::vector<int> &groups)
{
  // A sign only tells the orientation of an entity within its group.
  std::set<unsigned int> numbers;
  for (const std::int64_t group : groups)
    if (group != 0)
      numbers.insert(std::abs(group));
  return {numbers.begin(), numbers.end()};
}
} // namespace

void GmshRecords::add_node(const std::int64_t tag, const Position &position)
{
  node_tags.emplace_back(tag, file.nodes.size());
  file.nodes.push_back(position);
}

void GmshRecords::name_group(const unsigned int dimension, const unsigned int group,
                             std::string name)
{
  file.group_names[{dimension, group}] = std::move(name);
}

void GmshRecords::add_entity(const Entity entity, const std::vector<int> &groups)
{
  list_of_entity[entity] = add_group_list(groups);
}

void GmshRecords::begin_elements_of(const Entity entity)
{
  blocks.emplace_back(entity, file.elements.size());
}

void GmshRecords::add_element(const std::int64_t tag, const GmshElementType &type, const int group)
{
  const auto [list, is_new] = list_of_group.try_emplace(group);
  if (is_new)
    list->second = add_group_list({group});
  file.elements.push_back({tag, &type, element_node_tags.size(), list->second});
}

GmshFile GmshRecords::resolved() &&
{
  resolve_entities();
  restore_partitioned_groups();
  std::sort(node_tags.begin(), node_tags.end());
  check_partitions();
  resolve_nodes();
  return std::move(file);
}

std::size_t GmshRecords::add_group_list(const std::vector<int> &groups)
{
  file.group_lists.push_back(group_numbers(groups));
  return file.group_lists.size() - 1;
}

void GmshRecords::resolve_entities()
{
  std::size_t end = file.elements.size();
  for (auto block = blocks.rbegin(); block != blocks.rend(); end = (block++)->second)
  {
    const auto &[entity, first] = *block;
    const auto list = list_of_entity.find(entity);
    const bool listed = list != list_of_entity.end();
    const bool ghost = !listed && ghost_entities.count(entity.second) > 0;
    for (std::size_t e = first; e < end; ++e)
      if (ghost)
        file.elements[e].type = nullptr;
      else if (listed)
        file.elements[e].groups = list->second;
  }
  file.elements.erase(std::remove_if(file.elements.begin(), file.elements.end(),
                                     [](const auto &element) { return element.type == nullptr; }),
                      file.elements.end());
}

/**
 * With Mesh.PartitionOldStyleMsh2 = 0, Gmsh replaces each group by one for each partition. Only a
 * name such as _part{2}_physical{7}_dim{1} tells the user's number, which is 0 for no group.
 */
void GmshRecords::restore_partitioned_groups()
{
  constexpr std::string_view prefix = "_part{", marker = "}_physical{";
  std::map<unsigned int, int> originals;
  for (const auto &[group, name] : file.group_names)
    if (const std::size_t at = name.find(marker);
        name.rfind(prefix, 0) == 0 && at != std::string::npos)
      if (int original = 0; std::istringstream(name.substr(at + marker.size())) >> original)
        originals[group.second] = original;
  for (std::vector<unsigned int> &list : file.group_lists)
  {
    std::vector<int> groups(list.begin(), list.end());
    for (int &group : groups)
      if (const auto original = originals.find(group); original != originals.end())
        group = original->second;
    list = group_numbers(groups);
  }
}

void GmshRecords::resolve_nodes()
{
  for (std::size_t n = 1; n < node_tags.size(); ++n)
    if (node_tags[n].first == node_tags[n - 1].first &&
        file.nodes[node_tags[n].second] != file.nodes[node_tags[n - 1].second])
      throw GmshError(text("two nodes have the number ", node_tags[n].first, "."));

  for (GmshFile::Element &element : file.elements)
  {
    const std::size_t first_tag = std::exchange(element.first_node, file.element_nodes.size());
    for (unsigned int n = 0; n < element.type->n_nodes; ++n)
    {
      const std::int64_t tag = element_node_tags[first_tag + n];
      const auto found =
        std::lower_bound(node_tags.begin(), node_tags.end(), std::pair(tag, std::size_t{0}));
      if (found == node_tags.end() || found->first != tag)
        throw GmshError(
          text("element ", element.tag, " has the node ", tag, ", which $Nodes does not list."));
      file.element_nodes.push_back(found->second);
    }
  }
}

void GmshRecords::check_partitions() const
{
  const auto &[count, present, adjacent] = partitions;
  if (present.empty() || node_tags.empty())
    return;
  // In format 2, the first of several partitions shows only by the gaps in its nodes' numbers.
  const bool several = count
                         ? *count > 1
                         : *present.begin() > 1 ||
                             node_tags.back().first > static_cast<std::int64_t>(node_tags.size());
  if ((several && present.size() == 1) ||
      !std::includes(present.begin(), present.end(), adjacent.begin(), adjacent.end()))
    throw GmshError(text("it holds only ",
                         present.size() == 1 ? text("partition ", *present.begin())
                                             : text(present.size(), " partitions"),
                         " of several. Save the whole mesh in one file, with "
                         "Mesh.PartitionSplitMeshFiles = 0."));
}
} // namespace pintoc::internal
