#pragma once

#include <pintoc/control/control_space.h>
#include <pintoc/internal/base/text.h>
#include <pintoc/internal/matrices/level_equation.h>

namespace pintoc::internal
{
/// The amplitudes of assembled @p loads.
template <typename VectorType>
ControlSpace<VectorType> amplitude_control(const std::shared_ptr<MatrixLevel> &level,
                                           const std::vector<VectorType> &given)
{
  const auto loads = std::make_shared<std::vector<VectorType>>(given);
  for (VectorType &load : *loads)
  {
    AssertThrow(!on_any_rank(level->space, entry_count(load) != level->n_rows),
                ExcInput("TrackingProblem: each of the loads must be sized like the matrices."));
    level->condense(entries(load, 0));
  }
  const std::size_t count = loads->size(), n_own = rank_in(level->space) == 0 ? count : 0;
  ControlSpace<VectorType> space;
  space.reinit_vector = vector_maker<VectorType>(count - n_own, n_own, count, level->space);
  space.action = [level, loads, n_own](const TimePoint &, const VectorType &u, VectorType &result)
  {
    std::vector<double> amplitudes(entries(u, 0), entries(u, 0) + n_own);
    broadcast(level->space, 0, amplitudes);
    fill(result, 0);
    for (std::size_t k = 0; k < amplitudes.size(); ++k)
      assign(result, 1, result, amplitudes[k], (*loads)[k]);
  };
  space.adjoint_action =
    [level, loads, n_own](const TimePoint &, const VectorType &p, VectorType &result)
  {
    std::vector<double> products;
    for (const VectorType &load : *loads)
      products.push_back(local_dot(load, p));
    MPI_Allreduce(MPI_IN_PLACE, products.data(), static_cast<int>(products.size()), MPI_DOUBLE,
                  MPI_SUM, level->space);
    std::copy_n(products.begin(), n_own, entries(result, 0));
  };
  space.inner_product = [](const VectorType &a, const VectorType &b) { return a * b; };
  space.pointwise = true;
  return space;
}

/// A function on the mesh with a lumped mass matrix. Its constrained entries have no effect.
template <typename VectorType>
ControlSpace<VectorType> lumped_control(const std::shared_ptr<MatrixLevel> &level,
                                        const Equation<VectorType> &equation)
{
  const auto weights = std::make_shared<const std::vector<double>>(level->lumped_mass());
  const auto clear_fixed = [level](VectorType &vector)
  {
    double *values = entries(vector, 0);
    for (const unsigned int i : level->fixed)
      values[i] = 0;
  };
  ControlSpace<VectorType> space;
  space.reinit_vector = equation.reinit_vector;
  space.action = [weights, clear_fixed](const TimePoint &, const VectorType &u, VectorType &result)
  {
    kernels::multiply(entries(result, 0), 1, weights->data(), entries(u, 0), weights->size());
    clear_fixed(result);
  };
  space.adjoint_action = [clear_fixed](const TimePoint &, const VectorType &p, VectorType &result)
  {
    assign(result, p);
    clear_fixed(result);
  };
  space.inner_product = [level, weights](const VectorType &a, const VectorType &b)
  {
    std::vector<double> weighed(weights->size());
    kernels::multiply(weighed.data(), 1, weights->data(), entries(a, 0), weighed.size());
    return sum_over(level->space, kernels::dot(weighed.data(), entries(b, 0), weighed.size()));
  };
  space.pointwise = true;

  const auto times_mass = [level](const VectorType &u, double *result)
  {
    std::vector<double> function(entries(u, 0), entries(u, 0) + level->n_rows);
    level->constrain(function.data(), nullptr);
    level->apply_mass(function.data(), result);
  };
  space.mass_action = [times_mass](const VectorType &u, VectorType &result)
  { times_mass(u, entries(result, 0)); };
  space.mass_correction = [level, weights, times_mass](VectorType &u)
  {
    double *values = entries(u, 0);
    std::vector<double> loads(level->n_rows);
    times_mass(u, loads.data());
    for (const unsigned int i : level->fixed)
      loads[i] = values[i] * (*weights)[i];
    std::transform(loads.begin(), loads.end(), weights->begin(), values, std::divides<>());
  };
  return space;
}
} // namespace pintoc::internal
