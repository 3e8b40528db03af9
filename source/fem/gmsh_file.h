#pragma once

#include <pintoc/base/scalar_field.h>

#include <cstdint>
#include <map>
#include <stdexcept>
#include <string_view>
#include <vector>

/// Gmsh's MSH format, without deal.II.
namespace pintoc::internal
{
/// Why a file is refused. The message goes on from "the file: ".
class GmshError : public std::runtime_error
{
public:
  using std::runtime_error::runtime_error;
};

struct GmshElementType
{
  const char *plural;
  unsigned int dimension, order, n_corners, n_nodes;
};

/// What a file says about its mesh, in the file's order.
struct GmshFile
{
  struct Element
  {
    std::int64_t tag;
    const GmshElementType *type;
    /// Its nodes start here in `element_nodes`, with the corners.
    std::size_t first_node;
    /// An index into `group_lists`.
    std::size_t groups;
  };

  std::vector<Position> nodes;
  /// Format 2 lists an element once for each of its groups. Ghost cells are left out.
  std::vector<Element> elements;
  /// Indices into `nodes`.
  std::vector<std::size_t> element_nodes;
  /// The numbers of physical groups: positive, ascending and distinct. The first list is empty.
  std::vector<std::vector<unsigned int>> group_lists = {{}};
  /// By the dimension and number of a group.
  std::map<std::pair<unsigned int, unsigned int>, std::string> group_names;
};

/// Whether the header announces binary data, which no conversion of text may touch.
bool is_binary_gmsh(std::string_view content);

/// Reads the formats 2 and 4.1, as text or binary, and 4.0 as text. Throws GmshError.
GmshFile parse_gmsh(std::string_view content);
} // namespace pintoc::internal
