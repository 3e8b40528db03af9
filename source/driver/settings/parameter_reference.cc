#include "driver/settings/parameter_reference.h"

#include <boost/algorithm/string/replace.hpp>
#include <boost/property_tree/json_parser.hpp>

#include "driver/settings/case_settings.h"

namespace pintoc::internal
{
namespace
{
using Tree = boost::property_tree::ptree;

std::string declarations(const dealii::ParameterHandler::OutputStyle style)
{
  CaseSettings settings;
  dealii::ParameterHandler prm;
  settings.add_parameters(prm);
  std::ostringstream out;
  prm.print_parameters(out, style | dealii::ParameterHandler::KeepDeclarationOrder);
  return out.str();
}

std::string table_row(const std::string &name, const Tree &entry)
{
  std::string meaning = entry.get<std::string>("documentation");
  const auto pattern = entry.get<std::string>("pattern_description");
  if (const std::size_t found = pattern.find("Selection "); found != std::string::npos)
  {
    const std::size_t start = found + std::string("Selection ").size();
    std::vector<std::string> choices = split(pattern.substr(start, pattern.find(']') - start), '|');
    choices.erase(std::remove(choices.begin(), choices.end(), ""), choices.end());
    meaning += " Choices: `" + joined(choices, "`, `") + "`.";
  }
  for (const char *special : {"|", "*", "_", "<"})
    boost::replace_all(meaning, special, std::string("\\") + special);
  const auto value = entry.get<std::string>("default_value");
  return text("| `", name, "` | ", value.empty() ? "" : "`" + value + "`", " | ", meaning, " |\n");
}

// NOLINTNEXTLINE(misc-no-recursion)
std::string subsections(const std::string &parent, const Tree &tree)
{
  std::string rows, nested;
  for (const auto &[key, child] : tree)
  {
    std::string name = key;
    boost::replace_all(name, "_20", " ");
    boost::replace_all(name, "_2d", "-");
    if (child.count("documentation") > 0)
      rows += table_row(name, child);
    else
      nested += subsections(parent.empty() ? name : text(parent, "/", name), child);
  }
  return rows.empty()
           ? nested
           : text("\n## ", parent, "\n\n| Parameter | Default | Meaning |\n| --- | --- | --- |\n",
                  rows, nested);
}
} // namespace

std::string parameter_listing()
{
  return declarations(dealii::ParameterHandler::PRM);
}

std::string parameter_reference()
{
  std::istringstream json(declarations(dealii::ParameterHandler::JSON));
  Tree tree;
  boost::property_tree::read_json(json, tree);
  return "# Parameters\n\n`pintoc --print-reference` generates this page. "
         "[running.md](running.md) gives the syntax.\n" +
         subsections("", tree);
}
} // namespace pintoc::internal
