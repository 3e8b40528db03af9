#include <pintoc/base/exceptions.h>
#include <pintoc/internal/base/text.h>

#include <boost/locale/encoding_utf.hpp>

#include "io/parameter_file.h"

#include <algorithm>

namespace pintoc::internal
{
namespace
{
/// Boost's reader forgets the lines, and recurses without a limit.
class JsonParser
{
public:
  JsonParser(const std::vector<std::string> &lines, std::filesystem::path file)
    : content(joined(lines, "\n")), file(std::move(file))
  {
    expect('{');
    read_members({});
    if (peek() != 0)
      throw refusal("there is more after the last '}'.");
  }

  std::vector<Assignment> assignments;

private:
  std::string origin() const { return text(file.string(), ":", line); }
  ExcInput refusal(const std::string &cause) const { return ExcInput(origin() + ": " + cause); }

  /// The next letter after blanks and comments; 0 at the end.
  char peek()
  {
    while (next < content.size())
    {
      std::size_t end = next + 1;
      if (content[next] == '#' || content.compare(next, 2, "//") == 0)
        end = content.find('\n', next);
      else if (content.compare(next, 2, "/*") == 0)
        end = std::min(content.find("*/", next + 2), content.size()) + 2;
      else if (std::isspace(static_cast<unsigned char>(content[next])) == 0)
        return content[next];
      for (; next < std::min(end, content.size()); ++next)
        line += content[next] == '\n' ? 1 : 0;
    }
    return 0;
  }

  bool accept(const char letter)
  {
    const bool found = peek() == letter;
    next += found ? 1 : 0;
    return found;
  }

  void expect(const char letter)
  {
    if (!accept(letter))
      throw refusal(text("'", letter, "' was expected, not ",
                         peek() == 0 ? "the end of the file"
                                     : "'" + split(content.substr(next, 20), '\n')[0] + "'",
                         "."));
  }

  /// After an item: whether another one follows. A comma may also stand before the end.
  bool goes_on(const char closing)
  {
    if (accept(','))
      return !accept(closing);
    expect(closing);
    return false;
  }

  static bool is_hexadecimal(const std::string &digits, const std::size_t count)
  {
    return digits.size() == count &&
           digits.find_first_not_of("0123456789abcdefABCDEF") == std::string::npos;
  }

  std::string read_escapes()
  {
    std::u16string units;
    for (; content.compare(next, 2, "\\u") == 0 && is_hexadecimal(content.substr(next + 2, 4), 4);
         next += 6)
      units +=
        static_cast<char16_t>(std::max(32, std::stoi(content.substr(next + 2, 4), nullptr, 16)));
    if (!units.empty())
      return boost::locale::conv::utf_to_utf<char>(units);
    const std::size_t kind = std::string("\"\\/bfnrt").find(content[next + 1]);
    if (kind == std::string::npos)
      throw refusal("a backslash starts no escape. Write \\\\ for one.");
    next += 2;
    return std::string(1, "\"\\/     "[kind]);
  }

  std::string read_string()
  {
    expect('"');
    std::string result;
    while (next < content.size() && content[next] != '"' && content[next] != '\n')
      result += content[next] == '\\' ? read_escapes() : std::string(1, content[next++]);
    if (content[next] != '"')
      throw refusal("a string is not closed.");
    ++next;
    return trimmed(result);
  }

  std::string read_scalar()
  {
    if (peek() == '"')
      return read_string();
    const std::size_t end =
      std::min(content.find_first_of(",:[]{}\"#/ \t\n", next), content.size());
    if (end == next)
      throw refusal("a number, a string or a truth value was expected.");
    const std::string word = content.substr(next, end - next);
    next = end;
    // To JSON, 32.0 is the whole number 32.
    if (word.size() > 2 && word.compare(word.size() - 2, 2, ".0") == 0 && parse_number(word))
      return word.substr(0, word.size() - 2);
    return word == "null" ? "" : word;
  }

  std::string read_value(const std::string &name)
  {
    if (!accept('['))
      return read_scalar();
    std::vector<std::string> items;
    for (bool more = !accept(']'); more; more = goes_on(']'))
      items.push_back(read_scalar());
    return joined(items, takes_semicolons(name) ? "; " : ", ");
  }

  /// deal.II writes the blank in a name as _20.
  static std::string unmangled(const std::string &key)
  {
    std::string name;
    for (std::size_t i = 0; i < key.size(); ++i)
      if (key[i] == '_' && is_hexadecimal(key.substr(i + 1, 2), 2) && key[i + 1] == '2')
        name +=
          static_cast<char>(std::stoi(key.substr(std::exchange(i, i + 2) + 1, 2), nullptr, 16));
      else
        name += key[i];
    return name;
  }

  // Objects nest, and max_subsection_depth bounds the recursion.
  // NOLINTNEXTLINE(misc-no-recursion)
  void read_members(const std::vector<std::string> &sections)
  {
    if (sections.size() > max_subsection_depth)
      throw refusal(text("objects nest more than ", max_subsection_depth, " deep."));
    for (bool more = !accept('}'); more; more = goes_on('}'))
    {
      const std::string key = read_string(), where = origin();
      if (key.size() > max_key_length)
        throw refusal(text("a name is longer than ", max_key_length, " letters."));
      if (assignments.size() == max_assignments)
        throw refusal(text("more than ", max_assignments, " values are set."));
      std::vector<std::string> path = sections;
      // deal.II's long form describes each parameter with an object.
      const bool described = sections.size() > 1;
      if (!described || key != "value")
        path.push_back(unmangled(key));
      expect(':');
      if (accept('{'))
      {
        read_members(path);
        continue;
      }
      const std::string name = joined(path, "/"), value = read_value(name);
      const bool is_description = key == "default_value" || key == "documentation" ||
                                  key == "pattern" || key == "pattern_description" ||
                                  key == "actions";
      if (!described || !is_description)
        assignments.push_back({name, value, where, file.parent_path().string()});
    }
  }

  static bool takes_semicolons(const std::string &name)
  {
    const std::string plain = folded(name);
    return (plain.rfind("control/", 0) == 0 && plain != "control/boundary ids") ||
           (plain.rfind("domain/", 0) == 0 && plain != "domain/lengths" &&
            plain != "domain/origin");
  }

  std::string content;
  std::filesystem::path file;
  std::size_t next = 0, line = 1;
};
} // namespace

std::vector<Assignment> parse_json(const std::vector<std::string> &lines,
                                   const std::filesystem::path &file)
{
  return JsonParser(lines, file).assignments;
}
} // namespace pintoc::internal
