#pragma once

// What the examples in the public headers take as given. They are only compiled, and never linked.

#include <pintoc/control/reduced_functional.h>
#include <pintoc/inverse/solved_model.h>
#include <pintoc/optimization/least_squares.h>
#include <pintoc/space/discretization.h>

#include <deal.II/distributed/tria.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/lac/vector.h>

#include <ROL_TypeU_TrustRegionAlgorithm.hpp>

#include <iostream>

namespace pintoc::examples
{
using VectorType = dealii::Vector<double>;

extern const SpaceTimeCommunicator ranks;
extern const TimeGrid grid;
extern const Collocation rule;
extern const Discretization &space;
extern const dealii::SparseMatrix<double> mass_matrix, stiffness_matrix, prolongation,
  interpolation;
extern const dealii::AffineConstraints<double> constraints;
extern const VectorType initial_state, load;
extern const Trajectory<VectorType> targets, prices, trajectory, direction;
extern VectorType y;
extern Trajectory<VectorType> control;
extern Equation<VectorType> equation, coarse_equation;
extern Transfer<VectorType> transfer;
extern Tracking<VectorType> tracking, other_tracking;
extern ControlProblem<VectorType> problem;
extern Pfasst<VectorType> solver;
extern ReducedFunctional<VectorType> functional;
extern LeastSquares &misfit;
extern const SensorTerm<DistributedVector> measurements;
extern const Model<DistributedVector> known_model;

double chi_square_at_minimum(double factor);
void solve_shifted(double gamma, const VectorType &rhs, VectorType &solution, double tolerance);
void solve_complex(std::complex<double> gamma, VectorType &real, VectorType &imaginary);
} // namespace pintoc::examples
