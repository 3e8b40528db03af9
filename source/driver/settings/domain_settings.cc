#include "driver/settings/domain_settings.h"

#include <pintoc/internal/base/collective.h>

#include "base/refusals.h"
#include "driver/settings/boundary_lists.h"
#include "fem/gmsh_file.h"
#include "io/text_file.h"
#include "space/components.h"

namespace pintoc::internal
{
namespace
{
/// The formulas of one component on one part of the boundary. Each is empty if it is not given.
struct BoundaryFormulas
{
  std::string dirichlet, neumann, robin_coefficient, robin_value;
};

/// What depends on the state, and a coefficient that changes in time, become one of the fluxes.
void add_condition(const BoundaryFormulas &given, const unsigned int id,
                   const Vocabulary &vocabulary, const unsigned int component,
                   BoundaryConditions &conditions)
{
  const auto parsed = [&](const char *name, const std::string &formula)
  { return Expression(name, formula, vocabulary, true, component); };
  const auto field_or_flux = [&](const char *name, const std::string &formula)
  {
    const Expression value = parsed(name, formula);
    if (!value.depends_on_state())
      return value.as_field();
    conditions.fluxes[id] = value.as_coefficient();
    return ScalarField();
  };
  if (!given.dirichlet.empty())
    conditions.dirichlet[id] =
      Expression("Domain/Dirichlet values", given.dirichlet, vocabulary).as_field();
  if (!given.neumann.empty())
    conditions.neumann[id] = field_or_flux("Domain/Neumann values", given.neumann);
  AssertThrow(given.robin_value.empty() || !given.robin_coefficient.empty(),
              ExcInput(text("Domain/Robin values: boundary id ", id,
                            " is not in Domain/Robin coefficients.")));
  if (given.robin_coefficient.empty())
    return;
  BoundaryConditions::Robin &robin = conditions.robin[id];
  const std::string value = given.robin_value.empty() ? "0" : given.robin_value;
  robin.value = field_or_flux("Domain/Robin values", value);
  const Expression coefficient = parsed("Domain/Robin coefficients", given.robin_coefficient);
  if (!coefficient.depends_on_time() && !coefficient.depends_on_state())
    robin.coefficient = coefficient.as_field();
  else
    conditions.fluxes[id] =
      parsed("Domain/Robin coefficients", text("(", robin.value.is_zero() ? value : "0", ") - (",
                                               given.robin_coefficient, ")*state"))
        .as_coefficient();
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
    "Finite elements: a Gmsh file of lines, triangles, quadrilaterals, tetrahedra or hexahedra, of "
    "first or second "
    "order, in format 2.2 or 4.1, text or binary, relative to this file. Its physical groups, by "
    "number or name, "
    "are the boundary ids and the materials. What is in no group has the number 0.");
  add_selection(prm, "Coordinates", is_axisymmetric, {{"cartesian", false}, {"axisymmetric", true}},
                "Finite elements: with axisymmetric, x is the radius and y the axis, and integrals "
                "are over the whole body.");
  add_selection(prm, "Boundary", boundary,
                {{"periodic", BoundaryType::periodic},
                 {"neumann", BoundaryType::neumann},
                 {"dirichlet", BoundaryType::dirichlet}},
                "periodic, neumann or dirichlet: the homogeneous condition on all faces that get "
                "none below. Required if there are such faces.");
  prm.add_parameter(
    "Dirichlet values", dirichlet_values,
    "Finite elements: y on parts of the boundary, by id, as in '0, 1: sin(t); hot: x'. For a "
    "system, an id has one entry for all or one for each, as in '0: 1; none; 1: 0'.");
  prm.add_parameter("Neumann values", neumann_values,
                    "Finite elements: kappa dy/dn, with the outward normal, in the same form. It "
                    "may use the state, as radiation does.");
  prm.add_parameter("Robin coefficients", robin_coefficients,
                    "Finite elements: a in kappa dy/dn + a y = g, in the same form. Both a and g "
                    "may use the state.");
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
  AssertThrow(!spectral || !is_axisymmetric,
              ExcInput("Domain/Coordinates: axisymmetric needs Space/Backend = finite element."));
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

void DomainSettings::load_mesh(const std::filesystem::path &path, const unsigned int dimension,
                               MPI_Comm communicator)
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
  mesh_cells = gmsh_file_cells(mesh_text, dimension);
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

std::vector<BoundaryConditions>
DomainSettings::conditions(const Vocabulary &vocabulary,
                           const std::vector<Component> &components) const
{
  BoundaryConditions result;
  result.elsewhere = boundary;
  for (const std::string &pair : split(periodic_pairs, ';'))
  {
    const std::vector<unsigned int> ids =
      parse_boundary_ids("Domain/Periodic pairs", pair, vocabulary);
    AssertThrow(ids.size() == 2 || ids.empty(),
                ExcInput("Domain/Periodic pairs: '" + pair + "' is not a pair of ids."));
    if (!ids.empty())
      result.periodic.emplace_back(ids[0], ids[1]);
  }

  std::vector<bool> immobile(components.size());
  std::transform(components.begin(), components.end(), immobile.begin(), is_immobile);
  std::map<std::pair<unsigned int, unsigned int>, BoundaryFormulas> parts;
  for (const auto &[name, list, member] :
       {std::tuple{"Domain/Dirichlet values", &dirichlet_values, &BoundaryFormulas::dirichlet},
        {"Domain/Neumann values", &neumann_values, &BoundaryFormulas::neumann},
        {"Domain/Robin coefficients", &robin_coefficients, &BoundaryFormulas::robin_coefficient},
        {"Domain/Robin values", &robin_values, &BoundaryFormulas::robin_value}})
    for (const auto &[id, formulas] : formulas_by_id(name, *list, vocabulary, immobile))
      for (unsigned int k = 0; k < formulas.size(); ++k)
        parts[{k, id}].*member = formulas[k];
  std::vector<BoundaryConditions> all(components.size(), result);
  for (const auto &[place, formulas] : parts)
    add_condition(formulas, place.second, vocabulary, place.first, all[place.first]);
  return all;
}
} // namespace pintoc::internal
