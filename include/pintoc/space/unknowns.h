#pragma once

#include <pintoc/inverse/field_functional.h>
#include <pintoc/space/discretization.h>

namespace pintoc
{
/**
 * @name Fields that are constant in time, on pintoc's own backends
 *
 * The unknown u has the values of a pointwise_actuator() with the same @p weights, which converts
 * between it and functions on the domain. It is 0 at the other points, and takes bounds. The
 * results refer to @p space, which must outlive them. FieldFunctional has an example.
 */
/// @{

/// Adds the source u(x) to the @p known model.
Unknown<DistributedVector> unknown_source(const Discretization &space,
                                          const std::vector<double> &weights,
                                          const Model<DistributedVector> &known);

/// Adds u(x) to its initial state, but not at Dirichlet points.
Unknown<DistributedVector> unknown_initial_state(const Discretization &space,
                                                 const std::vector<double> &weights,
                                                 const Model<DistributedVector> &known);

/**
 * Puts kappa exp(u(x)) in the place of kappa, on a FiniteElementBackend. For each u, it assembles
 * the space anew, and has @p make_model complete it. Throws ExcInput.
 */
Unknown<DistributedVector> unknown_diffusivity(
  const Discretization &space, const std::vector<double> &weights,
  const std::function<Model<DistributedVector>(const std::shared_ptr<const Discretization> &)>
    &make_model);
/// @}

/**
 * The term (cost / 2) |grad u|^2 for an unknown as above, or for the control of a
 * pointwise_actuator(). Its ControlTerm::solve makes the optimizer's iterations independent of the
 * mesh. Since u is 0 where the @p weights are, it has to fall to 0 towards there. The same holds at
 * Dirichlet boundaries on a SpectralBackend. It refers to @p space.
 */
ControlTerm<DistributedVector> smoothness_term(const Discretization &space,
                                               const std::vector<double> &weights, double cost);

/// Sets the @p weights of the Dirichlet points to 0, as suits an unknown initial state.
std::vector<double> without_dirichlet_points(const Discretization &space,
                                             std::vector<double> weights);
} // namespace pintoc
