#include "io/parameter_file.h"

#include <pintoc/base/exceptions.h>
#include <pintoc/internal/base/text.h>

#include "io/text_file.h"

namespace pintoc::internal
{
namespace
{
constexpr std::size_t max_file_bytes = 1 << 20;
constexpr unsigned int max_includes = 32;

std::string unquoted(const std::string &value)
{
  const bool quoted =
    value.size() >= 2 && value.front() == value.back() && (value[0] == '"' || value[0] == '\'');
  return quoted ? value.substr(1, value.size() - 2) : value;
}

class PrmParser
{
public:
  // Includes nest, and max_includes bounds the recursion.
  // NOLINTNEXTLINE(misc-no-recursion)
  void parse(const std::vector<std::string> &lines, const std::filesystem::path &file)
  {
    const std::size_t outer_depth = sections.size();
    for (std::size_t i = 0; i < lines.size(); ++i)
    {
      const std::string origin = text(file.string(), ":", i + 1);
      std::string line = without_comment(lines[i]);
      while (!line.empty() && line.back() == '\\')
      {
        line.pop_back();
        line += ++i < lines.size() ? without_comment(lines[i]) : "";
      }
      const std::size_t blank = std::min(line.find_first_of(" \t"), line.size());
      const std::string keyword = folded(line.substr(0, blank)), rest = trimmed(line.substr(blank));
      if (keyword == "set")
        set(rest, origin, file);
      else if (keyword == "subsection" && !rest.empty())
      {
        AssertThrow(sections.size() < max_subsection_depth,
                    ExcInput(origin + ": subsections nest too deeply. Is an 'end' missing?"));
        AssertThrow(
          rest.size() <= max_key_length,
          ExcInput(text(origin, ": this name is longer than ", max_key_length, " letters.")));
        sections.push_back(rest);
      }
      else if (keyword == "end" && rest.empty())
      {
        AssertThrow(sections.size() > outer_depth,
                    ExcInput(origin + ": this 'end' closes no subsection."));
        sections.pop_back();
      }
      else if (keyword == "include" && !rest.empty())
      {
        AssertThrow(++n_includes <= max_includes,
                    ExcInput(origin + ": too many includes. Does a file include itself?"));
        const std::filesystem::path included = file.parent_path() / unquoted(rest);
        parse(read_lines(included, max_file_bytes), included);
      }
      else
        AssertThrow(line.empty(),
                    ExcInput(text(origin, ": cannot read '", line.substr(0, 80),
                                  "'. A line is 'set NAME = VALUE', 'subsection NAME', 'end', "
                                  "'include FILE' or a # comment.")));
    }
    AssertThrow(sections.size() == outer_depth,
                ExcInput(text(file.string(), ": subsection ", sections[outer_depth],
                              " is not closed: an 'end' is missing.")));
  }

  std::vector<Assignment> assignments;

private:
  static std::string without_comment(const std::string &line)
  {
    return trimmed(line.substr(0, line.find('#')));
  }

  void set(const std::string &statement, const std::string &origin,
           const std::filesystem::path &file)
  {
    const std::size_t equals = statement.find('=');
    AssertThrow(equals != std::string::npos,
                ExcInput(origin + ": 'set " + statement.substr(0, 80) + "' lacks its '= VALUE'."));
    AssertThrow(assignments.size() < max_assignments,
                ExcInput(text(origin, ": more than ", max_assignments, " values are set.")));
    std::vector<std::string> path = sections;
    path.push_back(trimmed(statement.substr(0, equals)));
    assignments.push_back({joined(path, "/"), unquoted(trimmed(statement.substr(equals + 1))),
                           origin, file.parent_path().string()});
  }

  std::vector<std::string> sections;
  unsigned int n_includes = 0;
};
} // namespace

std::vector<Assignment> parse_prm(const std::vector<std::string> &lines,
                                  const std::filesystem::path &file)
{
  PrmParser parser;
  parser.parse(lines, file);
  return parser.assignments;
}

std::vector<Assignment> read_parameter_file(const std::filesystem::path &file)
{
  const std::vector<std::string> lines = read_lines(file, max_file_bytes);
  const bool json =
    folded(file.extension()) == ".json" || trimmed(joined(lines, " ")).rfind('{', 0) == 0;
  return json ? parse_json(lines, file) : parse_prm(lines, file);
}

Assignment parse_override(const std::string &argument)
{
  const std::size_t equals = argument.find('=');
  AssertThrow(equals != std::string::npos && argument.find_first_of("\r\n") == std::string::npos,
              ExcInput("--set: '" + argument + "' is not one line of the form 'Time/Steps=64'."));
  return {joined(split(argument.substr(0, equals), '/'), "/"),
          unquoted(trimmed(argument.substr(equals + 1))), "--set", ""};
}
} // namespace pintoc::internal
