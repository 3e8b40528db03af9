#pragma once

/// @file
/// Checks of the functions that you provide against each other.

#include <pintoc/control/control_problem.h>
#include <pintoc/time/settings.h>

namespace pintoc
{
/**
 * Tries an equation's functions on random vectors, and throws an ExcInput on all ranks that names
 * the first one at fault. It takes a few solves, and works in any units.
 *
 * - Each solve must leave no residual with the M and the F_I that you give. If it does, the message
 *   tells a wrong sign from a missing mass matrix, a wrong factor, or a solve that does nothing.
 * - The Linearization must agree with differences of F_I and F_E, or with their transposes.
 * - Each Transfer must roughly undo, or transpose, the prolongation.
 *
 * @code
 * check_functions(grid, equation, initial_state);
 * check_functions(grid, problem);
 * @endcode
 *
 * Solvers make this check themselves after a failure, and in a Debug build, where they warn on
 * `std::cerr`. See Equation::is_checked. Second derivatives are left to taylor_test().
 *
 * @param grid Each rank calls the functions in its last step, without SolverHooks::before_step.
 * @param hierarchy The equation on each level.
 * @param state A typical one. The test vectors differ from it by a tenth.
 * @param settings Those of your solver, for its nodes and for what its integrator assumes.
 */
template <typename VectorType>
void check_functions(const TimeGrid &grid, const Hierarchy<VectorType> &hierarchy,
                     const VectorType &state, const PfasstSettings &settings = {});

/// The same at the initial state, and also for the ControlSpace and for the derivatives of the
/// running and the terminal terms.
template <typename VectorType>
void check_functions(const TimeGrid &grid, const ControlProblem<VectorType> &problem,
                     const PfasstSettings &settings = {});

/// The same for a single level.
template <typename VectorType>
void check_functions(const TimeGrid &grid, const Equation<VectorType> &equation,
                     const VectorType &state, const PfasstSettings &settings = {})
{
  check_functions(grid, Hierarchy<VectorType>(equation), state, settings);
}
} // namespace pintoc
