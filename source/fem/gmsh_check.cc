#include "fem/gmsh_check.h"

#include <pintoc/base/scalar_field.h>

#include "base/text.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

namespace pintoc::internal
{
namespace
{
/// Reads one section, a line of numbers at a time.
class GmshSection
{
public:
  GmshSection(const std::vector<std::string> &lines, const std::string &name)
    : lines(lines), next(std::find(lines.begin(), lines.end(), "$" + name) - lines.begin() + 1),
      end(std::find(lines.begin(), lines.end(), "$End" + name) - lines.begin())
  {
    AssertThrow(next < end && end < lines.size(),
                mesh_refusal("its section $" + name + " is missing or cut short."));
  }

  std::vector<double> read(const std::size_t at_least)
  {
    while (next < end && lines[next].empty())
      ++next;
    std::istringstream in(lines[next++]);
    std::vector<double> numbers;
    for (double number = 0; !in.eof() && in >> number;)
      numbers.push_back(number);
    if (in.fail() || numbers.size() < at_least)
      throw refusal(text("at least ", at_least, " numbers were expected"));
    return numbers;
  }

  /// The number at @p index of the next line, which counts what follows.
  std::size_t read_count(const std::size_t index)
  {
    const double count = read(index + 1)[index];
    if (count < 0 || count > static_cast<double>(end - next))
      throw refusal("it announces more entries than follow");
    return static_cast<std::size_t>(count);
  }

  /// About the line that was read last.
  ExcInput refusal(const std::string &cause) const
  {
    return mesh_refusal(text("line ", next, ": ", cause, "."));
  }

private:
  const std::vector<std::string> &lines;
  std::size_t next, end;
};

/// Format 4 lists entries in blocks; format 2 is like a single block.
std::map<double, Position> read_nodes(GmshSection section, const bool in_blocks)
{
  std::map<double, Position> nodes;
  for (std::size_t blocks = in_blocks ? section.read_count(0) : 1; blocks > 0; --blocks)
  {
    std::vector<double> tags(section.read_count(in_blocks ? 3 : 0));
    if (in_blocks)
      std::generate(tags.begin(), tags.end(), [&] { return section.read(1)[0]; });
    for (const double tag : tags)
    {
      const std::size_t x = in_blocks ? 0 : 1;
      const std::vector<double> line = section.read(x + 3);
      if (!nodes.emplace(in_blocks ? tag : line[0], Position{line[x], line[x + 1], line[x + 2]})
             .second)
        throw section.refusal("this node's number is taken");
    }
  }
  return nodes;
}

void check_elements(GmshSection section, const bool in_blocks,
                    const std::map<double, Position> &nodes)
{
  std::set<std::vector<double>> seen;
  for (std::size_t blocks = in_blocks ? section.read_count(0) : 1; blocks > 0; --blocks)
    for (std::size_t n = section.read_count(in_blocks ? 3 : 0); n > 0; --n)
    {
      std::vector<double> corners = section.read(in_blocks ? 2 : 4);
      const double skipped = in_blocks ? 1 : 3 + corners[2];
      if (skipped < 1 || skipped >= static_cast<double>(corners.size()))
        throw section.refusal("this element has no nodes");
      corners.erase(corners.begin(), corners.begin() + static_cast<std::ptrdiff_t>(skipped));
      for (const double corner : corners)
        if (nodes.count(corner) == 0)
          throw section.refusal(text("there is no node ", corner));
      std::sort(corners.begin(), corners.end());
      if (!seen.insert(corners).second)
        throw section.refusal(
          "this element was listed before. Put each into one physical group only");
    }
}

void check_flat(const std::map<double, Position> &nodes, const unsigned int dimension)
{
  Position extents{};
  for (const auto &node : nodes)
    for (unsigned int d = 0; d < 3; ++d)
      extents[d] = std::max(extents[d], std::abs(node.second[d] - nodes.begin()->second[d]));
  for (unsigned int d = dimension; d < 3; ++d)
    AssertThrow(extents[d] <= 1e-10 * extents[0],
                mesh_refusal(text("its nodes differ in ", "xyz"[d], ", but Problem/Dimension is ",
                                  dimension, ".")));
}
} // namespace

void check_gmsh_text(const std::string &content, const unsigned int dimension)
{
  std::istringstream header(content);
  std::string keyword;
  double version = 0;
  int binary = 0;
  header >> keyword >> version >> binary;
  AssertThrow(keyword == "$MeshFormat" && (std::floor(version) == 2 || version == 4.1) &&
                binary == 0,
              mesh_refusal("it is not a Gmsh file in ASCII format 2 or 4.1."));
  const std::vector<std::string> lines = split(content, '\n');
  const auto nodes = read_nodes({lines, "Nodes"}, version > 4);
  check_elements({lines, "Elements"}, version > 4, nodes);
  check_flat(nodes, dimension);
}
} // namespace pintoc::internal
