#pragma once

// What step-26 of deal.II's tutorial has before its time loop, and what both of ours start from:
// the L-shaped domain, bilinear elements, two matrices, and two sources that take turns. Nothing
// here knows of pintoc.

#include <deal.II/base/function.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/numerics/data_out.h>
#include <deal.II/numerics/matrix_tools.h>
#include <deal.II/numerics/vector_tools.h>

#include <fstream>

struct Step26
{
  explicit Step26(const unsigned int refinements)
  {
    using namespace dealii;
    // step-26 adapts its mesh as time goes on. Ranks that work on different times at once need one
    // mesh, so this one is refined beforehand, at the inner corner.
    GridGenerator::hyper_L(mesh);
    mesh.refine_global(refinements);
    for (const double radius : {0.25, 0.1})
    {
      for (const auto &cell : mesh.active_cell_iterators())
        if (cell->center().norm() < radius)
          cell->set_refine_flag();
      mesh.execute_coarsening_and_refinement();
    }
    dofs.distribute_dofs(FE_Q<2>(1));
    DoFTools::make_hanging_node_constraints(dofs, constraints);
    DoFTools::make_zero_boundary_constraints(dofs, constraints);
    constraints.close();

    DynamicSparsityPattern couplings(dofs.n_dofs());
    DoFTools::make_sparsity_pattern(dofs, couplings);
    pattern.copy_from(couplings);
    mass.reinit(pattern);
    laplace.reinit(pattern);
    MatrixCreator::create_mass_matrix(dofs, QGauss<2>(2), mass);
    MatrixCreator::create_laplace_matrix(dofs, QGauss<2>(2), laplace);

    for (const unsigned int k : {0, 1})
    {
      const ScalarFunctionFromFunctionObject<2> region(
        [k](const Point<2> &p) { return p[k] > 0.5 && p[1 - k] > -0.5 ? 1. : 0.; });
      VectorTools::create_right_hand_side(dofs, QGauss<2>(2), region,
                                          heaters.emplace_back(dofs.n_dofs()));
    }
  }

  // Each heater is on for a fifth of each period. At a jump, a node at the end of a step must see
  // the value of that step.
  static double power(const unsigned int heater, const double time)
  {
    const double phase = std::fmod(time / 0.2 + 1 - 1e-9, 1) - 0.5 * heater;
    return phase >= 0 && phase < 0.2 ? 1 : 0;
  }

  void write(const std::string &name, const unsigned int step,
             const dealii::Vector<double> &y) const
  {
    dealii::DataOut<2> output;
    output.add_data_vector(dofs, y, "U");
    output.build_patches();
    std::ofstream file(name + "-" + dealii::Utilities::int_to_string(step, 3) + ".vtu");
    output.write_vtu(file);
  }

  dealii::Triangulation<2> mesh;
  dealii::DoFHandler<2> dofs{mesh};
  dealii::AffineConstraints<double> constraints;
  dealii::SparsityPattern pattern;
  dealii::SparseMatrix<double> mass, laplace;
  std::vector<dealii::Vector<double>> heaters;
};
