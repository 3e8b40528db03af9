#pragma once

#include <pintoc/internal/control/all_at_once/damping.h>
#include <pintoc/internal/control/all_at_once/minimal_residual.h>
#include <pintoc/internal/control/all_at_once/space_time.h>
#include <pintoc/internal/step/mode_kernels.h>

#include <optional>

namespace pintoc::internal
{
/**
 * Solves one step of M y' - A y + m y = r, or of its transpose, for a rate m of damping. A constant
 * rate takes one direct solve. Any other takes Peaceman and Rachford's splitting, into the equation
 * with a constant shift and the pointwise rest, as the preconditioner of a Krylov method.
 */
template <typename VectorType>
class DampedStep
{
public:
  /// One for each node.
  using Vectors = std::vector<VectorType *>;

  explicit DampedStep(SpaceTime<VectorType> &nodes)
    : nodes(nodes), equation(nodes.equation), map(nodes.map), n_nodes(nodes.rule.size()),
      krylov(nodes.space()), scratch(nodes.vector()),
      components(equation.implicit_diagonal ? 0 : n_nodes, scratch), work(n_nodes, scratch),
      work_list(list_of(work))
  {
    for (const double weight : map.weights)
      root_weights.push_back(std::sqrt(weight));
  }

  static Vectors list_of(std::vector<VectorType> &vectors)
  {
    Vectors list;
    for (VectorType &vector : vectors)
      list.push_back(&vector);
    return list;
  }

  /// Without @p loads, r is 0. They may be the @p values. Returns the number of direct solves.
  unsigned int solve(const Direction direction, const unsigned int step, const StepDamping &damping,
                     const double strictness, const std::vector<const VectorType *> &loads,
                     const VectorType &start, const Vectors &values)
  {
    const double step_size = nodes.grid.step_size(step);
    reduction = std::max(1e-13, strictness * damping.reduction);
    choose_basis(direction, step_size, damping.shift);
    if (equation.apply_mass)
      equation.apply_mass(start, scratch);
    const VectorType &mass_start = equation.apply_mass ? scratch : start;
    if (damping.rates.empty())
    {
      solve_shifted(loads, &mass_start, values);
      return 1;
    }

    set_up_scales(damping, step_size);
    const std::vector<double> &of_start = nodes.way(direction).derivative.of_start;
    residual.resize(scales.size());
    for (unsigned int m = 0; m < n_nodes; ++m)
    {
      assign(work[m], of_start[m] / step_size, mass_start, loads.empty() ? 0 : 1,
             loads.empty() ? mass_start : *loads[m]);
      map.density(work[m], at_points);
      kernels::multiply(part(residual, m), 1, part(scales, m), at_points.data(), map.size());
    }
    const unsigned int iterations =
      krylov.solve([&](const PointArray &rest, PointArray &correction, PointArray &image)
                   { correct(damping, rest, correction, image); },
                   reduction, residual, solution);
    for (unsigned int m = 0; m < n_nodes; ++m)
    {
      at_points.assign(part(solution, m), part(solution, m) + map.size());
      map.function(at_points, *values[m]);
    }
    return iterations;
  }

private:
  template <typename Array>
  auto part(Array &array, const unsigned int node) const -> decltype(array.data())
  {
    return array.data() + node * map.size();
  }

  double at_node(const StepShift &shift, const unsigned int node) const
  {
    return node + 1 == n_nodes ? shift.last : shift.inner;
  }

  void choose_basis(const Direction direction, const double step_size, const StepShift shift)
  {
    for (current = 0; current < bases.size(); ++current)
      if (const ShiftedBasis &known = bases[current];
          known.direction == direction && known.step_size == step_size && known.shift == shift)
        return;
    constexpr std::size_t most_bases = 512;
    if (bases.size() == most_bases)
      bases.clear();
    current = bases.size();
    bases.emplace_back(nodes.rule, direction, step_size, shift);
  }

  /// The splitting's pointwise solve, and the root of the weight, which makes the norm that of L^2.
  void set_up_scales(const StepDamping &damping, const double step_size)
  {
    const double offset = StepDamping::derivative_rate / step_size;
    scales.resize(damping.rates.size());
    for (unsigned int m = 0; m < n_nodes; ++m)
    {
      const double centre = at_node(damping.shift, m) + offset, *rates = part(damping.rates, m);
      double *scale = part(scales, m);
      for (std::size_t i = 0; i < map.size(); ++i)
        scale[i] = root_weights[i] * centre / (rates[i] + offset + centre);
    }
  }

  /// The damping is its floor times M, and the rest times the lumped matrix.
  void correct(const StepDamping &damping, const PointArray &rest, PointArray &correction,
               PointArray &image)
  {
    for (unsigned int m = 0; m < n_nodes; ++m)
    {
      double *density = part(image, m);
      const double *scaled = part(rest, m);
      for (std::size_t i = 0; i < map.size(); ++i)
        density[i] = scaled[i] * root_weights[i] * map.to_density[i] / map.volume;
      map.load(density, work[m]);
    }
    solve_shifted({work_list.begin(), work_list.end()}, nullptr, work_list);
    for (unsigned int m = 0; m < n_nodes; ++m)
    {
      map.values(work[m], at_points);
      if (equation.apply_mass)
      {
        equation.apply_mass(work[m], scratch);
        map.values(scratch, masses);
      }
      const double floor = at_node(damping.floor, m), lack = floor - at_node(damping.shift, m);
      const double *mass = (equation.apply_mass ? masses : at_points).data();
      const double *rates = part(damping.rates, m), *scale = part(scales, m);
      double *result = part(image, m);
      for (std::size_t i = 0; i < map.size(); ++i)
        result[i] = scale[i] * (result[i] + lack * map.to_density[i] * mass[i] +
                                (rates[i] - floor) * at_points[i]);
      std::copy(at_points.begin(), at_points.end(), part(correction, m));
    }
  }

  void solve_shifted(std::vector<const VectorType *> inputs, const VectorType *mass_start,
                     const Vectors &values)
  {
    const ShiftedBasis &basis = bases[current];
    modes.factors = basis.factors;
    if (inputs.empty())
      modes.factors.front() = basis.factors.back();
    if (mass_start != nullptr)
      inputs.push_back(mass_start);
    if (equation.implicit_diagonal)
      return solve_modes(basis, inputs, values);

    Combination<VectorType> to_components, to_nodes;
    for (unsigned int k = 0; k < n_nodes; ++k)
    {
      to_components.row(components[k]);
      for (std::size_t j = 0; j < inputs.size(); ++j)
        to_components.plus(modes.factors[j][k], *inputs[j]);
      to_nodes.row(*values[k]);
      for (unsigned int j = 0; j < n_nodes; ++j)
        to_nodes.plus(basis.to_nodes[k][j], components[j]);
    }
    to_components.apply();
    auto next = components.begin();
    for (const std::complex<double> &gamma : basis.gammas)
    {
      VectorType &real = *next++, &imaginary = gamma.imag() == 0 ? scratch : *next++;
      nodes.constant_part.solve(basis.direction, gamma, real, imaginary, reduction / 10);
    }
    to_nodes.apply();
  }

  void solve_modes(const ShiftedBasis &basis, const std::vector<const VectorType *> &inputs,
                   const Vectors &values)
  {
    modes.gammas = basis.gammas;
    modes.to_nodes = &basis.to_nodes;
    for (unsigned int b = 0; b < block_count(scratch); ++b)
    {
      modes.diagonal = entries(*equation.implicit_diagonal, b);
      modes.inputs.clear();
      for (const VectorType *input : inputs)
        modes.inputs.push_back(entries(*input, b));
      modes.outputs.clear();
      for (VectorType *value : values)
        modes.outputs.push_back(entries(*value, b));
      kernels::solve_modes(modes, entry_count(scratch, b));
    }
  }

  SpaceTime<VectorType> &nodes;
  const Equation<VectorType> &equation;
  const PointMap<VectorType> &map;
  const unsigned int n_nodes;
  std::vector<ShiftedBasis> bases;
  std::size_t current = 0;
  double reduction = 0;
  kernels::ModeSolve modes;
  MinimalResidual krylov;
  VectorType scratch;
  std::vector<VectorType> components, work;
  Vectors work_list;
  PointArray root_weights, at_points, masses, scales, residual, solution;
};
} // namespace pintoc::internal
