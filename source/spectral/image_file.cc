#include "spectral/image_file.h"

#include <pintoc/internal/base/collective.h>
#include <pintoc/internal/base/text.h>

#include <deal.II/base/utilities.h>

#include <boost/endian/conversion.hpp>
#include <boost/property_tree/detail/xml_parser_utils.hpp>

#include "base/files.h"
#include "space/components.h"

#include <cstring>
#include <numeric>

namespace pintoc::internal
{
namespace
{
/// On the first space rank: the byte count and then all values, in base 64.
std::string gather_encoded(SpectralGrid &grid, const DistributedVector &field,
                           const unsigned int component)
{
  MPI_Comm space = grid.communicator.space();
  grid.synthesize(field, component);
  const auto n_local = static_cast<int>(grid.n_values());
  const std::vector<int> counts = dealii::Utilities::MPI::gather(space, n_local);
  std::vector<int> offsets(counts.size() + 1, 0);
  std::partial_sum(counts.begin(), counts.end(), offsets.begin() + 1);

  const std::uint64_t n_bytes = offsets.back() * sizeof(double);
  std::vector<unsigned char> bytes(sizeof(n_bytes) + n_bytes);
  std::memcpy(bytes.data(), &n_bytes, sizeof(n_bytes));
  MPI_Gatherv(grid.values(), n_local, MPI_DOUBLE, bytes.data() + sizeof(n_bytes), counts.data(),
              offsets.data(), MPI_DOUBLE, 0, space);
  return dealii::Utilities::encode_base64(bytes);
}
} // namespace

void write_image_file(const std::string &path, SpectralGrid &grid,
                      const Discretization::NamedFields &fields,
                      const std::vector<std::string> &components)
{
  const std::size_t n = components.size(), n_arrays = n * fields.size();
  const auto encoded = [&](const std::size_t i)
  { return gather_encoded(grid, *fields[i / n].second, i % n); };

  // Other ranks must not wait for a write that may fail. A rank alone holds one field at a time.
  std::vector<std::string> gathered;
  for (std::size_t i = 0; grid.communicator.n_space_ranks() > 1 && i < n_arrays; ++i)
    gathered.push_back(encoded(i));

  std::vector<std::string> extent, origin, spacing;
  for (unsigned int d = 0; d < 3; ++d)
  {
    const bool used = d < grid.shape.size();
    extent.push_back(text("0 ", used ? grid.shape[d] - 1 : 0));
    origin.push_back(exact_text(grid.first_point()[d]));
    spacing.push_back(exact_text(used ? grid.spacing(d) : 1));
  }
  const auto write = [&](std::ostream &out)
  {
    const bool little = boost::endian::order::native == boost::endian::order::little;
    out << "<?xml version='1.0'?>\n<VTKFile type='ImageData' version='1.0' byte_order='"
        << (little ? "LittleEndian" : "BigEndian") << "' header_type='UInt64'>\n"
        << "<ImageData WholeExtent='" << joined(extent, " ") << "' Origin='" << joined(origin, " ")
        << "' Spacing='" << joined(spacing, " ") << "'>\n"
        << "<Piece Extent='" << joined(extent, " ") << "'>\n<PointData>\n";
    for (std::size_t i = 0; i < n_arrays; ++i)
      out << "<DataArray type='Float64' Name='"
          << boost::property_tree::xml_parser::encode_char_entities(
               field_name(fields[i / n].first, components, i % n))
          << "' format='binary'>\n"
          << (gathered.empty() ? encoded(i) : std::move(gathered[i])) << "\n</DataArray>\n";
    out << "</PointData>\n</Piece>\n</ImageData>\n</VTKFile>\n";
  };
  on_root<ExcWriteFailed>(grid.communicator.space(), [&] { write_file(path, write); });
}
} // namespace pintoc::internal
