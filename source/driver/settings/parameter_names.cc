#include "driver/settings/parameter_names.h"

#include <boost/algorithm/string/replace.hpp>

#include <utility>
#include <vector>

namespace pintoc::internal
{
std::string with_parameter_names(std::string message)
{
  static const std::vector<std::pair<const char *, const char *>> parameter_of = {
    {"TimeGrid::n_steps", "Time/Steps"},
    {"TimeGrid::end_time", "Problem/End time"},
    {"SpaceTimeCommunicator::n_space_ranks", "Parallel/Space ranks"},
    {"Collocation::size", "Time/Nodes"},
    {"Hierarchy::equations", "Space"},
    {"PfasstSettings::node_family", "Time/Node family"},
    {"PfasstSettings::nodes", "Time/Nodes"},
    {"PfasstSettings::sweeper", "Time/Sweeper"},
    {"PfasstSettings::tolerance", "Time/Tolerance"},
    {"PfasstSettings::absolute_tolerance", "Time/Absolute tolerance"},
    {"PfasstSettings::max_iterations", "Time/Maximum iterations"},
    {"PfasstSettings::coarse_sweeps", "Time/Coarse sweeps"},
    {"PfasstSettings::integrator", "Time/Integrator"},
    {"PfasstSettings::substeps", "Time/Substeps"},
    {"ReducedFunctionalSettings::extrapolate", "Time/Warm start extrapolation"},
    {"ReducedFunctionalSettings::storage", "Time/Warm start storage"},
    {"ReducedFunctionalSettings::quadrature", "Objective/Time quadrature"},
    {"ReducedFunctionalSettings::strategy", "Optimizer/Gradient"},
    {"ReducedFunctionalSettings::defect", "Optimizer/Defect propagation"},
    {"ReducedFunctionalSettings::preconditioner", "Optimizer/Preconditioner"},
    {"InverseSettings::max_stored_states", "Time/Stored states"},
    {"SensorRequest::listed", "Objective/Sensors"},
    {"SensorRequest::sigmas", "Objective/Sensor sigma"},
    {"LeastSquares::lower_bound", "Control/Lower bound"},
    {"LeastSquares::upper_bound", "Control/Upper bound"},
    {"ControlSpace::dirichlet_shapes", "Control/Type = dirichlet"},
    {"dirichlet_actuator(ids)", "Control/Boundary ids"},
    {"dirichlet_actuator()", "Control/Type: dirichlet"},
    {"unknown_diffusivity()", "Control/Type: diffusivity"},
    {"Objective::control_cost", "Objective/Control cost"},
    {"OptimizerSettings::method", "Optimizer/Method"},
    {"OptimizerSettings::inexact_solves", "Optimizer/Inexact solves"},
    {"OptimizerSettings::lbfgs_memory", "Optimizer/L-BFGS memory"},
    {"OptimizerSettings::hessian", "Optimizer/Hessian"},
    {"OptimizerSettings::max_cg_iterations", "Optimizer/Maximum CG iterations"},
    {"DescentMethod::lbfgs", "lbfgs"},
    {"DescentMethod::newton_cg", "newton-cg"},
    {"Optimizer::lower_bound", "Control/Lower bound"},
    {"Optimizer::upper_bound", "Control/Upper bound"},
    {"Optimizer::sparsity_cost", "Objective/Sparsity cost"},
    {"Constraints::lower_bound", "Control/Lower bound"},
    {"Constraints::sparsity_cost", "Objective/Sparsity cost"},
    {"Constraints::state_lower_bound", "Objective/State lower bound"},
    {"Constraints::state_upper_bound", "Objective/State upper bound"},
    {"amplitude_actuator(shapes)", "Control/Shapes"},
    {"an amplitude_actuator()", "Control/Type = amplitudes"},
    {"boundary_weights(ids)", "Control/Boundary ids"},
    {"Discretization::boundary_weights(): it", "Control/Type: boundary"},
    {"a FiniteElementBackend", "Space/Backend = finite element"},
    {"the problem's dimension", "Problem/Dimension"},
    {"Box::lengths", "Domain/Lengths"},
    {"Box::origin", "Domain/Origin"},
    {"FiniteElementSettings::solver", "Space/Linear solver"},
    {"SpectralBackend::diffusivity", "Problem/Diffusivity"},
    {"SpectralSettings::points", "Space/Points"},
    {"BoundaryConditions::dirichlet", "Domain/Dirichlet values"},
    {"BoundaryConditions::neumann", "Domain/Neumann values"},
    {"BoundaryConditions::robin", "Domain/Robin coefficients"},
    {"BoundaryConditions::periodic", "Domain/Periodic pairs"},
    {"BoundaryConditions::elsewhere", "Domain/Boundary"},
    {"BoundaryConditions::fluxes", "Domain/Neumann values"},
    {"Component::velocity", "Problem/Velocity"},
    {"Equation::varying_mass", "Problem/Capacity"},
    {"Discretization::probe()", "Output/Probes"},
    {"FiniteElementProblem::is_axisymmetric", "Domain/Coordinates"},
    {"FiniteElementProblem::mesh", "Domain/Mesh file"},
    {"FiniteElementProblem::refined_region", "Space/Refined region"},
    {"box_mesh(cells)", "Space/Cells"},
    {"FiniteElementSettings::refinements", "Space/Refinements"},
    {"FiniteElementSettings::local_refinements", "Space/Local refinements"},
    {"FiniteElementSettings::degrees", "Space/Degree"}};
  for (const auto &[member, parameter] : parameter_of)
    boost::algorithm::replace_all(message, member, parameter);
  return message;
}
} // namespace pintoc::internal
