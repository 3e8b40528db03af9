#pragma once

#include <pintoc/base/communicator.h>
#include <pintoc/fem/boundary_conditions.h>
#include <pintoc/internal/compatibility/meshes.h>
#include <pintoc/space/component.h>
#include <pintoc/space/reaction.h>

#include <memory>

namespace dealii
{
class ParameterHandler;
}

namespace pintoc
{
/// How FiniteElementBackend solves with the matrices M + gamma K.
enum class LinearSolver
{
  /// `direct` where a factorization takes up to 64 MB and the space ranks are few, or `multigrid`.
  automatic,
  /// A sparse factorization for each gamma.
  direct,
  /// Conjugate gradients with algebraic multigrid, from the previous iterate.
  amg,
  /// The same with geometric multigrid. With no poorer mesh or degree it is `amg`, or `direct` in
  /// a build without that.
  multigrid
};

/// The AdditionalData of FiniteElementBackend, whose example shows its use.
struct FiniteElementSettings
{
  /// Global refinements of the coarse mesh, for each level from coarse to fine, or one for all.
  std::vector<unsigned int> refinements;
  /// The degree for each level or for all: from 1 to 4 for FE_Q, and up to 2 for FE_SimplexP.
  std::vector<unsigned int> degrees = {1};
  /// Further refinements of the finest level, within FiniteElementProblem::refined_region.
  unsigned int local_refinements = 0;
  /// The same choice holds for all levels.
  LinearSolver solver = LinearSolver::automatic;

  /// Declares these settings in the current subsection.
  void add_parameters(dealii::ParameterHandler &prm);

  /// One level of the hierarchy.
  struct Level
  {
    /// Of the coarse mesh.
    unsigned int refinements;
    /// Of its elements.
    unsigned int degree;
  };

  /// The levels from coarse to fine. Throws ExcInput if the two lists make no hierarchy.
  std::vector<Level> levels() const;
};

/**
 * Fills an empty triangulation with cells of one shape: quadrilaterals, hexahedra, triangles or
 * tetrahedra. It sets the boundary ids and the material ids. The backend calls it on each rank,
 * perhaps several times, and must get the same mesh each time.
 */
template <int dim>
using CoarseMesh = std::function<void(dealii::Triangulation<dim, dim> &)>;

/// A box with so many @p cells in each direction, or 1. The ids 2d and 2d + 1 bound direction d.
template <int dim>
CoarseMesh<dim> box_mesh(const Box &box, const std::vector<unsigned int> &cells = {});

/**
 * From the contents of a Gmsh file, whose physical groups become boundary ids and material ids.
 * Cells of second order stay curved unless you wrap the result in another function. Throws
 * ExcInput.
 */
template <int dim>
CoarseMesh<dim> gmsh_mesh(const std::string &text);

/// The domain and the coefficients of y_t - div(kappa grad y) + f(y) = 0, for FiniteElementBackend.
template <int dim>
struct FiniteElementProblem
{
  /// Makes the coarse mesh. It is always needed.
  CoarseMesh<dim> mesh;
  /**
   * A cell belongs to the region if this is positive at its centre or at one of its vertices. Its
   * `depends_on_time` must be set to false.
   */
  ScalarField refined_region;
  /// Each boundary id of the mesh needs a condition.
  BoundaryConditions boundary;
  /// kappa. It may depend on position, but its `depends_on_time` must be set to false.
  ScalarField diffusivity = ScalarField::constant(1);
  /// f, if there is one.
  Reaction reaction;

  /// For any other coefficients, or for a system. They take the place of `diffusivity`.
  std::vector<Component> components = {};

  /// If their conditions differ: one for each component, in place of `boundary`.
  std::vector<BoundaryConditions> component_boundaries = {};

  /// If coefficients depend on the state: one at which they are valid, such as the initial state.
  ScalarField typical_state = {};

  /// Whether x is the radius of a body of revolution. Integrals are then over that whole body.
  bool is_axisymmetric = false;
};

/**
 * Continuous finite elements on a mesh that is distributed over the space ranks. Data and the
 * reaction are interpolated at the support points, so that sweeps need matrices and no quadrature.
 * Only terms whose coefficients change are integrated anew.
 *
 * @code
 * FiniteElementProblem<2> disk;
 * disk.mesh = [](dealii::Triangulation<2> &mesh) { dealii::GridGenerator::hyper_ball(mesh); };
 * disk.boundary.elsewhere = BoundaryType::dirichlet;
 * FiniteElementSettings data;
 * data.refinements = {3, 4};
 * const FiniteElementBackend<2> elements(ranks, disk, data);
 * Pfasst<DistributedVector> heat(grid, elements.hierarchy());
 * @endcode
 *
 * A vector holds zero at hanging nodes and on the second side of a periodic pair. Dirichlet values
 * are ordinary entries, which only solutions have to obey, and a control need not.
 *
 * Each level keeps the factorizations for up to 96 values of gamma. A TimeGrid with more than about
 * five sizes of steps has some of them computed anew in each solve.
 */
template <int dim>
class FiniteElementBackend : public Discretization
{
public:
  /// The settings, under deal.II's usual name.
  using AdditionalData = FiniteElementSettings;

  /// Collective in space. Throws ExcInput.
  FiniteElementBackend(const SpaceTimeCommunicator &communicator,
                       const FiniteElementProblem<dim> &problem, const AdditionalData &data);

  /**
   * Collective in space: the same meshes and unknowns with the coefficients and the data of another
   * @p problem, whose Dirichlet and periodic parts must be the same. Throws ExcInput.
   */
  FiniteElementBackend with_coefficients(const FiniteElementProblem<dim> &problem) const;

  Hierarchy<DistributedVector> hierarchy() const override;
  std::vector<std::uint64_t> level_sizes() const override;
  void interpolate(const ScalarField &field, double time, DistributedVector &result) const override;
  void check_data(double time) const override;
  double inner_product(const DistributedVector &a, const DistributedVector &b) const override;
  void times_mass(const DistributedVector &function, DistributedVector &dual) const override;
  void invert_mass(DistributedVector &vector) const override;
  void integrate(const ScalarField &field, double time, DistributedVector &dual) const override;
  std::vector<std::string> component_names() const override;
  Sensors<DistributedVector> sensors(const std::vector<Site> &sites) const override;
  void write_fields(const std::string &stem, const NamedFields &fields) const override;
  std::string field_extension() const override;
  std::string description() const override;

  const SpaceTimeCommunicator &communicator() const override;
  /// The support points, without hanging nodes and the second side of a periodic pair.
  std::vector<Position> points() const override;
  std::vector<double> point_capacities() const override;
  std::vector<std::uint64_t> point_keys() const override;
  void get_point_values(const DistributedVector &vector,
                        std::vector<double> &values) const override;
  void set_point_values(const std::vector<double> &values,
                        DistributedVector &vector) const override;
  double point_volume() const override { return 1; }
  std::vector<double> point_weights(const ScalarField &region) const override;
  std::vector<double> boundary_weights(const std::vector<unsigned int> &ids,
                                       const ScalarField &region) const override;
  void keep_dirichlet_entries(const std::vector<unsigned int> &ids,
                              DistributedVector &vector) const override;
  void clear_dirichlet_entries(DistributedVector &vector) const override;
  void impose_dirichlet_values(double time, DistributedVector &vector) const override;
  /// Dirichlet values that disagree where two parts of the boundary meet, and a flow too fast for
  /// the mesh.
  std::vector<std::string> data_warnings(const std::vector<double> &times) const override;
  std::shared_ptr<const internal::PointSites> sites() const override;
  std::function<void(const DistributedVector &, DistributedVector &)>
  region_mass(const ScalarField &region, const std::vector<unsigned int> *ids) const override;
  std::shared_ptr<internal::Refinement> refined() const override;
  Equation<DistributedVector> plain_diffusion(bool keeps_dirichlet_entries) const override;
  std::shared_ptr<internal::DiffusionScaling>
  with_scaled_diffusivity(const DistributedVector &exponent) const override;
  std::shared_ptr<internal::Coarsening> coarsened(double factor) const override;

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
