#include "fem/gmsh_file.h"

#include <pintoc/internal/base/text.h>

#include "fem/gmsh_records.h"
#include "fem/gmsh_scanner.h"

namespace pintoc::internal
{
namespace
{
/// Gmsh's types 1 to 19.
constexpr std::array<GmshElementType, 19> gmsh_element_types = {{
  {"lines", 1, 1, 2, 2},          {"triangles", 2, 1, 3, 3},   {"quadrilaterals", 2, 1, 4, 4},
  {"tetrahedra", 3, 1, 4, 4},     {"hexahedra", 3, 1, 8, 8},   {"prisms", 3, 1, 6, 6},
  {"pyramids", 3, 1, 5, 5},       {"lines", 1, 2, 2, 3},       {"triangles", 2, 2, 3, 6},
  {"quadrilaterals", 2, 2, 4, 9}, {"tetrahedra", 3, 2, 4, 10}, {"hexahedra", 3, 2, 8, 27},
  {"prisms", 3, 2, 6, 18},        {"pyramids", 3, 2, 5, 14},   {"points", 0, 1, 1, 1},
  {"quadrilaterals", 2, 2, 4, 8}, {"hexahedra", 3, 2, 8, 20},  {"prisms", 3, 2, 6, 15},
  {"pyramids", 3, 2, 5, 13},
}};

/// Knows the layout of each section. No count is trusted with an allocation.
class GmshParser
{
public:
  explicit GmshParser(const std::string_view content) : in(content) {}

  GmshFile parse() &&
  {
    std::set<std::string> seen;
    for (std::string name = in.open_section(); !name.empty(); name = in.open_section())
      if (read_section(name))
      {
        in.close_section();
        seen.insert(name == "ParametricNodes" ? "Nodes" : name);
      }
      // What follows a whole mesh may be cut short without harm.
      else if (const auto skipped = in.skip_section();
               !skipped && !seen.empty() && seen.count("Elements") == 0)
        throw in.damage("the section has no end");
      else if (skipped && name == "PhysicalNames")
        read_names(std::string(*skipped));
    if (seen.empty())
      throw GmshError("it is not a mesh in Gmsh's MSH format, which starts with $MeshFormat.");
    for (const char *name : {"Nodes", "Elements"})
      if (seen.count(name) == 0)
        throw GmshError(text("it has no section $", name, ". Was it saved before it was meshed?"));
    return std::move(records).resolved();
  }

private:
  enum class Format
  {
    unknown,
    v2,
    v4_0,
    v4_1
  };

  /// False for a section that says nothing about the mesh.
  bool read_section(const std::string &name)
  {
    if (name == "NOD")
      throw unknown_format("1");
    if (name == "MeshFormat")
      read_format();
    else if (name == "Entities" && has_blocks())
      read_entities(false);
    else if (name == "PartitionedEntities" && has_blocks())
      read_partitions();
    else if (name == "Nodes" && has_blocks())
      read_node_blocks();
    else if (name == "Nodes" || name == "ParametricNodes")
      read_node_list(name != "Nodes");
    else if (name == "Elements" && has_blocks())
      read_element_blocks();
    else if (name == "Elements")
      read_element_list();
    else
      return false;
    return true;
  }

  static GmshError unknown_format(const std::string &name)
  {
    return GmshError("it is in Gmsh's format " + name +
                     ". Save it in format 4.1 or 2.2, as with 'gmsh -format msh41'.");
  }

  bool has_blocks() const
  {
    if (format == Format::unknown)
      throw in.damage("$MeshFormat must come first");
    return format != Format::v2;
  }

  void read_format()
  {
    in.start_text();
    const double version = in.real();
    const int file_type = in.integer(), data_size = in.integer();
    if (version >= 2 && version < 3)
      format = Format::v2;
    else if (version == 4 && file_type == 0)
      format = Format::v4_0;
    else if (version == 4.1)
      format = Format::v4_1;
    else
      throw unknown_format(text(version, file_type == 0 ? "" : ", binary"));
    if (file_type == 0)
      return;
    // The size is that of a double in format 2, and that of a size_t in format 4.
    if (file_type != 1 || (data_size != 8 && (data_size != 4 || format == Format::v2)))
      throw in.damage("the file type or the data size is not known");
    in.rest_of_line();
    in.start_binary(format == Format::v2 ? 4 : data_size);
  }

  /// A mesh needs no names, so lines of another form are passed over.
  void read_names(const std::string &lines)
  {
    for (const std::string &line : split(lines, '\n'))
    {
      const std::size_t open = line.find('"'), close = line.rfind('"');
      if (unsigned int dimension = 0, group = 0;
          open < close && std::istringstream(line) >> dimension >> group)
        records.name_group(dimension, group, line.substr(open + 1, close - open - 1));
    }
  }

  std::vector<int> read_tags()
  {
    std::vector<int> tags;
    for (std::size_t n = in.count(); n > 0; --n)
      tags.push_back(in.integer());
    return tags;
  }

  void read_partitions()
  {
    records.partitions.count = in.size();
    for (std::size_t n = in.count(); n > 0; --n)
    {
      records.add_ghost_entity(in.integer());
      in.integer();
    }
    read_entities(true);
  }

  void read_entities(const bool partitioned)
  {
    const std::array counts = {in.count(), in.count(), in.count(), in.count()};
    for (int dimension = 0; dimension <= 3; ++dimension)
      for (std::size_t n = counts[dimension]; n > 0; --n)
      {
        const int tag = in.integer();
        const int parent_dimension = partitioned ? in.integer() : dimension;
        if (partitioned)
        {
          in.integer();
          const std::vector<int> owners = read_tags();
          (owners.size() == 1 ? records.partitions.present : records.partitions.adjacent)
            .insert(owners.begin(), owners.end());
        }
        in.skip_reals(dimension == 0 && format == Format::v4_1 ? 3 : 6);
        const std::vector<int> groups = read_tags();
        // A cut between partitions repeats the groups of what it cuts, in which it is not.
        records.add_entity({dimension, tag},
                           parent_dimension == dimension ? groups : std::vector<int>());
        if (dimension > 0)
          read_tags();
      }
  }

  /// The count that starts a section of format 2, where it is always a line of text.
  std::size_t read_list_length()
  {
    const std::size_t length = in.plausible(in.text_integer());
    if (in.is_binary())
      in.rest_of_line();
    return length;
  }

  /// A section of format 4 starts with its blocks, its entries, and in 4.1 the range of their tags.
  std::size_t read_block_count()
  {
    const std::size_t n_blocks = in.count();
    in.count();
    for (int n = format == Format::v4_1 ? 2 : 0; n > 0; --n)
      in.size();
    return n_blocks;
  }

  GmshRecords::Entity read_entity()
  {
    const int first = in.integer(), second = in.integer();
    const auto entity =
      format == Format::v4_1 ? std::pair(first, second) : std::pair(second, first);
    if (entity.first < 0 || entity.first > 3)
      throw in.damage(text("an entity has the dimension ", entity.first));
    return entity;
  }

  Position read_position() { return {in.real(), in.real(), in.real()}; }

  void read_node_list(const bool parametric)
  {
    if (has_blocks())
      throw in.damage("this section belongs to format 2");
    for (std::size_t n = read_list_length(); n > 0; --n)
    {
      in.begin_record();
      const std::int64_t tag = in.size();
      records.add_node(tag, read_position());
      if (parametric)
      {
        const int dimension = in.integer();
        in.integer();
        in.skip_reals(dimension == 1 || dimension == 2 ? dimension : 0);
      }
      in.end_record();
    }
  }

  void read_node_blocks()
  {
    for (std::size_t blocks = read_block_count(); blocks > 0; --blocks)
    {
      const GmshRecords::Entity entity = read_entity();
      const int n_parameters = in.integer() != 0 ? entity.first : 0;
      const std::size_t n_nodes = in.count();
      std::vector<std::int64_t> tags;
      while (format == Format::v4_1 && tags.size() < n_nodes)
        tags.push_back(in.size());
      for (std::size_t n = 0; n < n_nodes; ++n)
      {
        in.begin_record();
        const std::int64_t tag = format == Format::v4_1 ? tags[n] : in.size();
        records.add_node(tag, read_position());
        in.skip_reals(n_parameters);
        in.end_record();
      }
    }
  }

  const GmshElementType &read_type()
  {
    const int number = in.integer();
    if (number < 1 || number > static_cast<int>(gmsh_element_types.size()))
      throw in.damage(text(
        "elements of type ", number,
        " are of third or higher order, or unknown. Mesh with "
        "Mesh.ElementOrder = 1 or 2, and choose the order with FiniteElementSettings::degrees"));
    return gmsh_element_types[number - 1];
  }

  void read_element_nodes(const GmshElementType &type)
  {
    for (unsigned int n = 0; n < type.n_nodes; ++n)
      records.add_element_node(in.size());
    in.end_record();
  }

  /// The tags are the group, the entity, a count of partitions, the owner, and those with a ghost.
  void read_tagged_element(const std::int64_t tag, const GmshElementType &type,
                           const std::size_t n_tags)
  {
    int group = 0;
    for (std::size_t t = 0; t < n_tags; ++t)
      if (const int value = in.integer(); t == 0)
        group = value;
      else if (t >= 3 && value != 0)
        (value > 0 ? records.partitions.present : records.partitions.adjacent)
          .insert(std::abs(value));
    records.add_element(tag, type, group);
    read_element_nodes(type);
  }

  void read_element_list()
  {
    for (std::size_t left = read_list_length(); left > 0;)
    {
      // In binary, a run of elements shares one type and one count of tags.
      in.begin_record();
      const std::int64_t text_tag = in.is_binary() ? 0 : in.size();
      const GmshElementType &type = read_type();
      const std::size_t run = in.is_binary() ? in.count() : 1;
      const std::size_t n_tags = in.count();
      if (run > left)
        throw in.damage("the section has more entries than it announces");
      for (std::size_t n = 0; n < run; ++n, --left)
        read_tagged_element(in.is_binary() ? in.size() : text_tag, type, n_tags);
    }
  }

  void read_element_blocks()
  {
    for (std::size_t blocks = read_block_count(); blocks > 0; --blocks)
    {
      records.begin_elements_of(read_entity());
      const GmshElementType &type = read_type();
      for (std::size_t n = in.count(); n > 0; --n)
      {
        in.begin_record();
        records.add_element(in.size(), type, 0);
        read_element_nodes(type);
      }
    }
  }

  GmshScanner in;
  GmshRecords records;
  Format format = Format::unknown;
};
} // namespace

bool is_binary_gmsh(const std::string_view content)
{
  GmshScanner in(content);
  try
  {
    for (std::string name = in.open_section(); name != "MeshFormat"; name = in.open_section())
      if (!in.skip_section())
        return false;
    in.word();
    return in.word() == "1";
  }
  catch (const GmshError &)
  {
    return false;
  }
}

GmshFile parse_gmsh(const std::string_view content)
{
  constexpr std::string_view byte_order_mark = "\uFEFF";
  const bool marked = content.substr(0, byte_order_mark.size()) == byte_order_mark;
  return GmshParser(content.substr(marked ? byte_order_mark.size() : 0)).parse();
}
} // namespace pintoc::internal
