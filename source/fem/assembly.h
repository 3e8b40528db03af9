#pragma once

#include "compatibility/trilinos.h"
#include "fem/cell_setup.h"
#include "fem/entry_sites.h"
#include "fem/operators.h"
#include "fem/quadrature_setup.h"

namespace pintoc::internal
{
/// Fills the Operators of one level. It is collective in space, and throws ExcInput.
template <int dim>
class Assembler
{
public:
  /// Only the finest level has boundary data, and only its coefficients must suit the typical
  /// state.
  Assembler(const std::shared_ptr<const ElementSpace<dim>> &given,
            const ElementProblem<dim> &problem, const bool is_finest, Operators &operators)
    : space(*given), problem(problem), is_finest(is_finest), operators(operators),
      communicator(communicator_of(space.dofs)),
      terms(problem.components, problem.component_boundaries),
      quadratures(given, problem.diffusion_exponent)
  {
    describe_entries();
    operators.uniform_capacity = terms.uniform_capacity;
    if (is_finest)
      assemble_boundary_data();
  }

  void assemble_matrices()
  {
    dealii::Table<2, dealii::DoFTools::Coupling> couplings(space.n_components(),
                                                           space.n_components());
    couplings.fill(dealii::DoFTools::none);
    for (unsigned int k = 0; k < space.n_components(); ++k)
      couplings(k, k) = dealii::DoFTools::always;
    Pattern pattern(space.dofs.locally_owned_dofs(), communicator);
    dealii::DoFTools::make_sparsity_pattern(space.dofs, couplings, pattern, space.continuity, false,
                                            rank_in(communicator));
    pattern.compress();

    if (terms.capacity_changes || !terms.varying.empty())
      sample_typical_state();
    std::unique_ptr<TermSum> capacity = checked(terms.capacity);
    trilinos::reinit(operators.mass, pattern);
    capacity->add_matrix(typical(), operators.mass);
    if (terms.capacity_changes)
      operators.varying_capacity = std::move(capacity);
    if (!terms.uniform_capacity)
    {
      trilinos::reinit(operators.unit_mass, pattern);
      sum_of(terms.unit_mass)->add_matrix({}, operators.unit_mass);
    }

    operators.is_symmetric = !has_advection(terms.constant);
    trilinos::reinit(operators.stiffness, pattern);
    if (!operators.is_symmetric)
      trilinos::reinit(operators.transposed_stiffness, pattern);
    checked(terms.constant)
      ->add_matrix({}, operators.stiffness,
                   operators.is_symmetric ? nullptr : &operators.transposed_stiffness);
    if (!terms.varying.empty())
      operators.varying_terms = checked(terms.varying);
  }

  /// For a level on which nothing is solved. It forms no matrices where sum factorization applies.
  void prepare_products()
  {
    if (space.geometry->is_simplex || space.n_components() > 1 || !terms.uniform_capacity ||
        !terms.varying.empty() || has_advection(terms.constant) || problem.diffusion_exponent)
      return assemble_matrices();
    operators.cells =
      make_cell_operator(space, quadratures.entries, problem.components[0].diffusivity);
    Pattern pattern(space.dofs.locally_owned_dofs(), communicator);
    for (const auto dof : space.dofs.locally_owned_dofs())
      pattern.add(dof, dof);
    std::vector<Term> robin;
    for (const Term &term : terms.constant)
      if (term.id)
        add_face_pattern(robin.emplace_back(term), pattern);
    pattern.compress();
    trilinos::reinit(operators.stiffness, pattern);
    checked(robin)->add_matrix({}, operators.stiffness);
  }

private:
  using Pattern = trilinos::Pattern;

  TermSum::At typical() const
  {
    return {0, operators.typical_state.size() > 0 ? &operators.typical_state : nullptr};
  }

  std::unique_ptr<TermSum> sum_of(const std::vector<Term> &list)
  {
    return std::make_unique<TermSum>(list, quadratures.entries,
                                     [this](const auto id) { return quadratures.on(id); });
  }

  std::unique_ptr<TermSum> checked(const std::vector<Term> &list)
  {
    std::unique_ptr<TermSum> sum = sum_of(list);
    const std::string fault =
      is_finest || !sum->depends_on_state ? sum->find_fault(typical(), true) : "";
    AssertThrow(fault.empty(), ExcInput(fault));
    return sum;
  }

  void describe_entries()
  {
    operators.dimension = dim;
    operators.partitioner = space.partitioner;
    const dealii::IndexSet &owned = space.dofs.locally_owned_dofs();
    for (const auto dof : owned)
    {
      if (space.continuity.is_constrained(dof))
        operators.constrained.push_back(owned.index_within_set(dof));
      if (space.homogeneous.is_constrained(dof))
        operators.fixed.push_back(owned.index_within_set(dof));
    }
    operators.sites = entry_sites(space);
  }

  void sample_typical_state()
  {
    DistributedVector &state = operators.typical_state = space.vector();
    fail_together<ExcInput>(communicator,
                            [&]
                            {
                              for (unsigned int i = 0; i < state.locally_owned_size(); ++i)
                                state.local_element(i) =
                                  operators.sites.mean(problem.typical_state, i, 0);
                            });
  }

  void assemble_boundary_data()
  {
    for (unsigned int k = 0; k < space.n_components(); ++k)
    {
      const BoundaryConditions &conditions = problem.component_boundaries[k];
      for (const auto &[id, value] : conditions.dirichlet)
        describe(id, k, value, operators.dirichlet.emplace_back());
      for (const auto &[id, value] : conditions.neumann)
        add_flux(id, k, value);
      for (const auto &[id, robin] : conditions.robin)
        add_flux(id, k, robin.value);
    }
    if (!terms.loads.empty())
      operators.loads = sum_of(terms.loads);
  }

  void add_face_pattern(const Term &term, Pattern &pattern)
  {
    constexpr std::size_t width = CellQuadrature::width;
    for (const auto &faces : quadratures.on(term.id))
    {
      std::vector<dealii::types::global_dof_index> dofs(faces->n_shapes);
      for (std::size_t face = 0; face < faces->n_cells; ++face)
      {
        for (std::size_t i = 0; i < dofs.size(); ++i)
          dofs[i] = quadratures.entries->partitioner->local_to_global(
            faces->entries_of(face / width, term.component)[i * width + face % width]);
        space.continuity.add_entries_local_to_global(dofs, pattern, false);
      }
    }
  }

  void describe(const BoundaryConditions::Id id, const unsigned int component,
                const ScalarField &field, Operators::BoundaryData &data) const
  {
    data.id = id;
    data.field = field;
    for (const auto dof : space.boundary_dofs(id, component))
      if (space.partitioner->in_local_range(dof) && !space.continuity.is_constrained(dof))
        data.entries.push_back(space.partitioner->global_to_local(dof));
  }

  void add_flux(const BoundaryConditions::Id id, const unsigned int component,
                const ScalarField &field)
  {
    if (field.is_zero() || field.depends_on_material)
      return;
    Operators::BoundaryData &flux = operators.fluxes.emplace_back();
    describe(id, component, field, flux);
    const Term on_faces{Term::Form::mass, component, Coefficient::constant(1), Term::Sign::any, id};
    Pattern pattern(space.dofs.locally_owned_dofs(), communicator);
    add_face_pattern(on_faces, pattern);
    pattern.compress();
    trilinos::reinit(flux.mass, pattern);
    sum_of({on_faces})->add_matrix({}, flux.mass);
  }

  const ElementSpace<dim> &space;
  const ElementProblem<dim> &problem;
  const bool is_finest;
  Operators &operators;
  MPI_Comm communicator;
  const ModelTerms terms;
  QuadratureSetup<dim> quadratures;
};
} // namespace pintoc::internal
