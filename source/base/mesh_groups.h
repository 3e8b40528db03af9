#pragma once

#include <algorithm>
#include <map>
#include <set>
#include <string>

namespace pintoc::internal
{
/// A group's name as a formula spells it.
inline std::string as_identifier(std::string name)
{
  std::replace_if(
    name.begin(), name.end(), [](const unsigned char c) { return std::isalnum(c) == 0; }, '_');
  return name;
}

/// The physical groups of one dimension in a mesh file.
struct GroupList
{
  /// By number. A name may be empty.
  std::map<unsigned int, std::string> names;

  /// As "1 (hot), 2".
  std::string listed() const
  {
    std::string list;
    for (const auto &[number, name] : names)
      list += (list.empty() ? "" : ", ") + std::to_string(number) +
              (name.empty() ? "" : " (" + name + ")");
    return list;
  }
};

struct MeshGroups
{
  GroupList materials, boundaries;

  /// A cell in several groups has the first as its material. These are the others.
  std::set<unsigned int> hidden_materials;
};
} // namespace pintoc::internal
