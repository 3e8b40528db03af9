// Optimal control with a vector type that has only what PINTOC_INSTANTIATE asks for.

#include <pintoc/instantiate.h>

#include <deal.II/base/mpi.h>

#include <iostream>
#include <numeric>

struct Numbers
{
  double *begin() { return values.data(); }
  double *end() { return begin() + size(); }
  const double *begin() const { return values.data(); }
  const double *end() const { return begin() + size(); }
  std::size_t size() const { return values.size(); }
  void swap(Numbers &other) { values.swap(other.values); }

  double operator*(const Numbers &x) const
  {
    return std::inner_product(begin(), end(), x.begin(), 0.);
  }

  void sadd(const double s, const double a, const Numbers &x)
  {
    for (std::size_t i = 0; i < size(); ++i)
      values[i] = s * values[i] + a * x.values[i];
  }
  void add(const double a, const Numbers &x) { sadd(1, a, x); }
  void equ(const double a, const Numbers &x) { (*this = x) *= a; }
  Numbers &operator*=(const double factor)
  {
    sadd(factor, 0, *this);
    return *this;
  }

  std::vector<double> values;
};

PINTOC_INSTANTIATE(Numbers);

int main(int argc, char **argv)
try
{
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  const pintoc::TimeGrid grid(pintoc::SpaceTimeCommunicator(MPI_COMM_WORLD), 0, 1, 16);
  std::cout.precision(12);

  // Each entry obeys y' = -2 y + u.
  pintoc::Equation<Numbers> decay;
  decay.reinit_vector = [](Numbers &vector) { vector.values.resize(2); };
  decay.implicit_diagonal = std::make_shared<Numbers>(Numbers{{-2, -2}});
  decay.linearization.depends_on_state = false;
  const pintoc::ControlProblem<Numbers> problem{
    decay, {{3, 4}}, {}, pintoc::tracking_objective(decay, pintoc::Tracking<Numbers>(), 0.1)};
  pintoc::ReducedFunctional<Numbers> functional(grid, problem);
  pintoc::Trajectory<Numbers> control = functional.zero_control();
  const double minimum =
    pintoc::Optimizer<pintoc::Trajectory<Numbers>>().minimize(functional, control).value;
  if (grid.communicator().is_root())
    std::cout << "J = " << minimum << std::endl;
  return 0;
}
catch (const std::exception &error)
{
  std::cerr << error.what() << '\n';
  return 1;
}
