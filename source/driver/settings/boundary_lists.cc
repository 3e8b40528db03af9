#include "driver/settings/boundary_lists.h"

#include "base/refusals.h"

#include <deal.II/base/patterns.h>

namespace pintoc::internal
{
namespace
{
unsigned int boundary_id(const std::string &name, std::string word, const MeshGroups *groups)
{
  const std::string known = groups == nullptr                  ? ""
                            : groups->boundaries.names.empty() ? "0"
                                                               : groups->boundaries.listed();
  if (dealii::Patterns::Integer(0).match(word))
  {
    const unsigned int id = std::stoi(word);
    AssertThrow(groups == nullptr || id == 0 || groups->boundaries.names.count(id) > 0,
                ExcInput(text(name, ": the mesh has no boundary id ", id, ", only ", known, ".")));
    return id;
  }
  AssertThrow(
    groups != nullptr,
    ExcInput(text(name, ": '", word,
                  "' is not the number of a boundary. Only a Domain/Mesh file has names.")));
  if (word.size() > 1 && word.front() == '"' && word.back() == '"')
    word = word.substr(1, word.size() - 2);
  for (const auto &[id, group] : groups->boundaries.names)
    if (!word.empty() && (word == group || word == as_identifier(group)))
      return id;
  throw ExcInput(text(name, ": the mesh has no boundary '", word, "', only ", known, "."));
}
} // namespace

std::vector<unsigned int> parse_boundary_ids(const std::string &name, const std::string &list,
                                             const Vocabulary &vocabulary)
{
  std::vector<unsigned int> ids;
  for (const std::string &word : split(list, ','))
    ids.push_back(boundary_id(name, word, vocabulary.groups.get()));
  return ids;
}

std::map<unsigned int, std::vector<std::string>> formulas_by_id(const std::string &name,
                                                                const std::string &list,
                                                                const Vocabulary &vocabulary,
                                                                const std::vector<bool> &immobile)
{
  std::vector<std::pair<std::string, std::vector<std::string>>> parts;
  for (const std::string &item : split(list, ';'))
  {
    // A colon after a question mark belongs to a formula.
    const std::size_t colon = item.find(':');
    if (colon != std::string::npos && colon > 0 && colon < item.find('?'))
      parts.push_back({item.substr(0, colon), {item.substr(colon + 1)}});
    else if (!item.empty())
    {
      AssertThrow(!parts.empty() && vocabulary.n_components() > 1,
                  ExcInput(text(name, ": '", item, "' is not of the form 'ids: expression'.")));
      parts.back().second.push_back(item);
    }
  }

  std::map<unsigned int, std::vector<std::string>> result;
  for (const auto &[ids, items] : parts)
  {
    std::vector<std::string> formulas = by_component(name, items, vocabulary);
    for (std::size_t k = 0; k < formulas.size(); ++k)
    {
      AssertThrow(!trimmed(formulas[k]).empty(), ExcInput(name + ": an expression is needed."));
      if (formulas.size() > 1 && (items.size() == 1 ? immobile[k] : !is_given(formulas[k])))
        formulas[k].clear();
    }
    for (const unsigned int id : parse_boundary_ids(name, ids, vocabulary))
      AssertThrow(result.emplace(id, formulas).second,
                  ExcInput(text(name, ": boundary id ", id, " is listed twice.")));
  }
  return result;
}
} // namespace pintoc::internal
