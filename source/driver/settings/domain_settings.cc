#include "driver/settings/domain_settings.h"

#include <pintoc/internal/base/collective.h>

#include "base/refusals.h"
#include "fem/gmsh_file.h"
#include "io/text_file.h"

namespace pintoc::internal
{
namespace
{
using BoundaryId = BoundaryConditions::Id;

std::vector<BoundaryId> parse_ids(const std::string &name, const std::string &list)
{
  std::vector<BoundaryId> ids;
  for (const std::string &id : split(list, ','))
  {
    AssertThrow(dealii::Patterns::Integer(0).match(id),
                ExcInput(text(name, ": '", id, "' is not the number of a boundary.")));
    ids.push_back(std::stoi(id));
  }
  return ids;
}

/// Reads "0, 1: sin(t); 2: x".
std::map<BoundaryId, ScalarField> parse_by_id(const std::string &name, const std::string &list,
                                              const Vocabulary &vocabulary)
{
  std::map<BoundaryId, ScalarField> fields;
  for (const std::string &item : split(list, ';'))
  {
    if (item.empty())
      continue;
    const std::size_t colon = item.find(':');
    AssertThrow(colon != std::string::npos && colon > 0,
                ExcInput(text(name, ": '", item, "' is not of the form 'ids: expression'.")));
    const ScalarField field = Expression(name, item.substr(colon + 1), vocabulary).as_field();
    for (const BoundaryId id : parse_ids(name, item.substr(0, colon)))
      AssertThrow(fields.emplace(id, field).second,
                  ExcInput(text(name, ": boundary id ", id, " is listed twice.")));
  }
  return fields;
}

/// Checkpoints hold a hash of the result, so the form that text is brought into must not change.
std::string read_mesh_file(const std::filesystem::path &path)
{
  constexpr std::size_t max_mesh_bytes = 1 << 30;
  // A pipe can be read only once, and is taken for text.
  if (std::error_code unknown; std::filesystem::is_regular_file(path, unknown))
    if (std::string bytes = read_bytes(path, max_mesh_bytes); is_binary_gmsh(bytes))
      return bytes;
  return joined(read_lines(path, max_mesh_bytes), "\n");
}
} // namespace

void DomainSettings::add_parameters(dealii::ParameterHandler &prm)
{
  const Subsection section(prm, "Domain");
  prm.add_parameter(
    "Lengths", lengths,
    "Required without a Mesh file: the sides of a box, one for each direction or "
    "one for all. Its faces have the boundary ids 0 and 1 in x, 2 and 3 in y, 4 and "
    "5 in z.",
    dealii::Patterns::List(positive_number()));
  prm.add_parameter("Origin", origin, "The box's lowest corner.",
                    dealii::Patterns::List(dealii::Patterns::Double()));
  prm.add_parameter(
    "Mesh file", mesh_file,
    "Finite elements: a Gmsh file of first-order lines, quadrilaterals or hexahedra, "
    "in format 2.2 or 4.1, text or binary, relative to this file. The numbers of its physical "
    "groups are the boundary ids, and faces in no group have id 0.");
  add_selection(prm, "Boundary", boundary,
                {{"periodic", BoundaryType::periodic},
                 {"neumann", BoundaryType::neumann},
                 {"dirichlet", BoundaryType::dirichlet}},
                "periodic, neumann or dirichlet: the homogeneous condition on all faces that get "
                "none below. Required if there are such faces.");
  prm.add_parameter(
    "Dirichlet values", dirichlet_values,
    "Finite elements: y on parts of the boundary, by id, as in '0, 1: sin(t); 2: x'.");
  prm.add_parameter("Neumann values", neumann_values,
                    "Finite elements: kappa dy/dn, with the outward normal, in the same form.");
  prm.add_parameter("Robin coefficients", robin_coefficients,
                    "Finite elements: a in kappa dy/dn + a y = g, in the same form, without t.");
  prm.add_parameter("Robin values", robin_values,
                    "g on the ids that have an a. Otherwise it is 0.");
  prm.add_parameter("Periodic pairs", periodic_pairs,
                    "Finite elements: ids whose faces are translated copies, as in '0, 1; 2, 3'.");
}

void DomainSettings::check(const unsigned int dimension, const bool spectral) const
{
  for (const auto &[name, value] : {std::pair{"Mesh file", mesh_file},
                                    {"Dirichlet values", dirichlet_values},
                                    {"Neumann values", neumann_values},
                                    {"Robin coefficients", robin_coefficients},
                                    {"Robin values", robin_values},
                                    {"Periodic pairs", periodic_pairs}})
    AssertThrow(!spectral || value.empty(),
                ExcInput(text("Domain/", name, ": it needs Space/Backend = finite element.")));
  require(!spectral || boundary, "Domain/Boundary");
  if (mesh_file.empty())
  {
    box(dimension);
    return;
  }
  refuse_unused(!lengths.empty(), "Domain/Lengths", "Domain/Mesh file", "is set");
  refuse_unused(origin != DomainSettings().origin, "Domain/Origin", "Domain/Mesh file", "is set");
  AssertThrow(boundary != BoundaryType::periodic,
              ExcInput("Domain/Boundary: periodic is for boxes. Use Domain/Periodic pairs."));
}

void DomainSettings::load_mesh(const std::filesystem::path &path, MPI_Comm communicator)
{
  try
  {
    on_root<ExcInput>(communicator, [&] { mesh_text = read_mesh_file(path); });
  }
  catch (const ExcInput &error)
  {
    throw ExcInput(text("Domain/Mesh file: ", error.what()));
  }
  broadcast(communicator, 0, mesh_text);
}

Box DomainSettings::box(const unsigned int dimension) const
{
  Box result;
  result.lengths = per_direction(lengths, dimension, "Domain/Lengths");
  std::copy_n(per_direction(origin, dimension, "Domain/Origin").begin(), dimension,
              result.origin.begin());
  result.boundary = boundary.value_or(BoundaryType::neumann);
  return result;
}

BoundaryConditions DomainSettings::conditions(const Vocabulary &vocabulary) const
{
  BoundaryConditions result;
  result.elsewhere = boundary;
  result.dirichlet = parse_by_id("Domain/Dirichlet values", dirichlet_values, vocabulary);
  result.neumann = parse_by_id("Domain/Neumann values", neumann_values, vocabulary);
  for (const auto &[id, field] :
       parse_by_id("Domain/Robin coefficients", robin_coefficients, vocabulary))
    result.robin[id].coefficient = field;
  for (const auto &[id, field] : parse_by_id("Domain/Robin values", robin_values, vocabulary))
  {
    AssertThrow(result.robin.count(id) > 0,
                ExcInput(text("Domain/Robin values: boundary id ", id,
                              " is not in Domain/Robin coefficients.")));
    result.robin[id].value = field;
  }
  for (const std::string &pair : split(periodic_pairs, ';'))
  {
    const std::vector<BoundaryId> ids = parse_ids("Domain/Periodic pairs", pair);
    AssertThrow(ids.size() == 2 || ids.empty(),
                ExcInput("Domain/Periodic pairs: '" + pair + "' is not a pair of ids."));
    if (!ids.empty())
      result.periodic.emplace_back(ids[0], ids[1]);
  }
  return result;
}
} // namespace pintoc::internal
