#pragma once

#include <pintoc/base/communicator.h>
#include <pintoc/fem/boundary_conditions.h>
#include <pintoc/space/reaction.h>

#include <memory>

namespace dealii
{
class ParameterHandler;
template <int dim, int spacedim>
class DoFHandler;
template <int dim, int spacedim>
class Triangulation;
} // namespace dealii

namespace pintoc
{
enum class LinearSolver
{
  /// By the size of each level.
  automatic,
  /// A factorization for each shift.
  direct,
  /// Conjugate gradients with algebraic multigrid, from the previous iterate.
  amg
};

/// The AdditionalData of FiniteElementBackend.
struct FiniteElementSettings
{
  /// Of the coarse mesh. Like `degrees`: for each level from coarse to fine, or one for all.
  std::vector<unsigned int> refinements;
  /// Of FE_Q, from 1 to 4.
  std::vector<unsigned int> degrees = {1};
  /// Further refinements of the finest level, within FiniteElementProblem::refined_region.
  unsigned int local_refinements = 0;
  LinearSolver solver = LinearSolver::automatic;

  /// Declares these settings in the current subsection.
  void add_parameters(dealii::ParameterHandler &prm);

  struct Level
  {
    unsigned int refinements, degree;
  };

  /// Throws ExcInput if the two lists make no hierarchy.
  std::vector<Level> levels() const;
};

/// Fills an empty triangulation with quadrilaterals or hexahedra, and sets boundary ids.
template <int dim>
using CoarseMesh = std::function<void(dealii::Triangulation<dim, dim> &)>;

/// Faces 2d and 2d + 1 bound direction d. @p cells has a count for each direction, or is empty
/// for 1.
template <int dim>
CoarseMesh<dim> box_mesh(const Box &box, const std::vector<unsigned int> &cells = {});

/// From the contents of a Gmsh file, whose physical groups become boundary ids. Throws ExcInput.
template <int dim>
CoarseMesh<dim> gmsh_mesh(const std::string &text);

template <int dim>
struct FiniteElementProblem
{
  CoarseMesh<dim> mesh;
  /// A cell belongs to the region if this is positive at its centre or at one of its vertices.
  ScalarField refined_region;
  BoundaryConditions boundary;
  /// It may depend on position, but not on time.
  ScalarField diffusivity = ScalarField::constant(1);
  Reaction reaction;
};

/**
 * Continuous finite elements on a mesh that is distributed over the space ranks. Data and the
 * reaction are interpolated at the nodes, so that sweeps need matrices and no quadrature.
 *
 * A vector holds zero at hanging nodes and on the second side of a periodic pair. Dirichlet values
 * are ordinary entries, which only solutions have to obey, and a control need not.
 */
template <int dim>
class FiniteElementBackend : public Discretization
{
public:
  using AdditionalData = FiniteElementSettings;

  /// Collective in space. Throws ExcInput.
  FiniteElementBackend(const SpaceTimeCommunicator &communicator,
                       const FiniteElementProblem<dim> &problem, const AdditionalData &data);

  Hierarchy<DistributedVector> hierarchy() const override;
  std::vector<std::uint64_t> level_sizes() const override;
  void interpolate(const ScalarField &field, double time, DistributedVector &result) const override;
  void check_data(double time) const override;
  double inner_product(const DistributedVector &a, const DistributedVector &b) const override;
  void invert_mass(DistributedVector &vector) const override;
  void write_fields(const std::string &stem, const NamedFields &fields) const override;
  std::string field_extension() const override;
  std::string description() const override;

  const SpaceTimeCommunicator &communicator() const override;
  /// The support points, without hanging nodes and the second side of a periodic pair.
  std::vector<Position> points() const override;
  std::vector<std::uint64_t> point_keys() const override;
  void get_point_values(const DistributedVector &vector,
                        std::vector<double> &values) const override;
  void set_point_values(const std::vector<double> &values,
                        DistributedVector &vector) const override;
  double point_volume() const override { return 1; }
  std::vector<double> point_weights(const ScalarField &region) const override;
  std::vector<double> boundary_weights(const std::vector<unsigned int> &ids,
                                       const ScalarField &region) const override;
  void clear_dirichlet_entries(DistributedVector &vector) const override;
  void impose_dirichlet_values(double time, DistributedVector &vector) const override;
  /// Dirichlet values that disagree where two parts of the boundary meet.
  std::vector<std::string> data_warnings(const std::vector<double> &times) const override;
  std::shared_ptr<internal::Refinement> refined() const override;

  /// That of the finest level.
  const dealii::DoFHandler<dim, dim> &dof_handler() const;
  /// The vector as deal.II's tools expect it: with constraints distributed, and with ghost values.
  DistributedVector with_ghosts(const DistributedVector &vector) const;

  /// The factorizations and multigrid hierarchies that were set up so far, on all levels.
  unsigned int n_solver_setups() const;

private:
  struct Implementation;
  explicit FiniteElementBackend(std::shared_ptr<Implementation> implementation)
    : implementation(std::move(implementation))
  {
  }

  std::shared_ptr<Implementation> implementation;
};
} // namespace pintoc
