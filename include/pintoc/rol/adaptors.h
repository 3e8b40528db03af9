#pragma once

#ifndef PINTOC_WITH_ROL
#error "<pintoc/rol/adaptors.h> needs a pintoc with PINTOC_WITH_ROL=ON."
#endif

#include <pintoc/control/reduced_functional.h>

#include <ROL_Objective.hpp>
#include <ROL_Vector.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>

namespace pintoc
{
/**
 * A control over space and time as a ROL::Vector, with the functional's inner product. Reductions
 * run over all ranks. ROL::Bounds takes two of these, if the ControlSpace is pointwise.
 *
 * @code
 * RolVector<VectorType> x(functional, functional.zero_control());
 * x.setScalar(1);
 * control = x.control;
 * @endcode
 *
 * This header is not compiled into the library, since ROL's headers take long.
 */
template <typename VectorType>
class RolVector : public ROL::Vector<double>
{
  using Base = ROL::Vector<double>;

public:
  /// Refers to @p functional.
  RolVector(const ReducedFunctional<VectorType> &functional, Trajectory<VectorType> control)
    : control(std::move(control)), functional(functional)
  {
  }
  RolVector(const ReducedFunctional<VectorType> &&, Trajectory<VectorType>) = delete;

  /// The control in a vector that ROL hands out, which must be a RolVector.
  static const Trajectory<VectorType> &of(const Base &vector)
  {
    return dynamic_cast<const RolVector &>(vector).control;
  }
  /// The same, to write to.
  static Trajectory<VectorType> &of(Base &vector)
  {
    return dynamic_cast<RolVector &>(vector).control;
  }

  /// @name The operations that ROL::Vector asks for
  /// @{

  /// It acts on the control at all nodes together.
  void set(const Base &x) override { control.equ(1, of(x)); }
  void plus(const Base &x) override { control.add(1, of(x)); }
  void axpy(const double alpha, const Base &x) override { control.add(alpha, of(x)); }
  void scale(const double alpha) override { control *= alpha; }
  double dot(const Base &x) const override { return functional.inner_product(control, of(x)); }
  double norm() const override { return std::sqrt(dot(*this)); }

  ROL::Ptr<Base> clone() const override
  {
    return ROL::makePtr<RolVector>(functional, functional.zero_control());
  }

  int dimension() const override
  {
    double count = 0;
    for (const VectorType &vector : control)
      count += static_cast<double>(vector.size());
    MPI_Allreduce(MPI_IN_PLACE, &count, 1, MPI_DOUBLE, MPI_SUM, ranks().time());
    return static_cast<int>(std::min<double>(count, std::numeric_limits<int>::max()));
  }

  void applyUnary(const ROL::Elementwise::UnaryFunction<double> &f) override
  {
    for (VectorType &vector : control)
      for (double &entry : vector)
        entry = f.apply(entry);
  }

  void applyBinary(const ROL::Elementwise::BinaryFunction<double> &f, const Base &x) override
  {
    AssertThrow(
      functional.is_pointwise(),
      ExcInput("ROL's bounds need a control of point values: see ControlSpace::pointwise."));
    auto other = of(x).begin();
    for (VectorType &vector : control)
      std::transform(vector.begin(), vector.end(), (other++)->begin(), vector.begin(),
                     [&f](const double a, const double b) { return f.apply(a, b); });
  }

  double reduce(const ROL::Elementwise::ReductionOp<double> &operation) const override
  {
    double local = operation.initialValue();
    for (const VectorType &vector : control)
      for (const double entry : vector)
        operation.reduce(entry, local);

    // Gathered, since ROL has operations that MPI lacks.
    std::vector<double> parts(std::size_t{ranks().n_time_ranks()} * ranks().n_space_ranks());
    MPI_Allgather(&local, 1, MPI_DOUBLE, parts.data(), 1, MPI_DOUBLE, ranks().all());
    double result = operation.initialValue();
    for (const double part : parts)
      if (operation.reductionType() == ROL::Elementwise::REDUCE_SUM)
        result += part;
      else
        operation.reduce(part, result);
    return result;
  }

  void setScalar(const double value) override { applyUnary(ROL::Elementwise::Fill<double>(value)); }
  /// @}

  /// The values. After a run of ROL, this is its result.
  Trajectory<VectorType> control;

private:
  const SpaceTimeCommunicator &ranks() const { return functional.time_grid().communicator(); }

  const ReducedFunctional<VectorType> &functional;
};

/**
 * A ReducedFunctional as a ROL::Objective on RolVector, with its Hessian and its preconditioner.
 * It solves again only when the control has changed, whatever ROL says in update(). A control that
 * cannot be solved for has a huge value, from which ROL steps back.
 *
 * @code
 * RolVector<VectorType> x(functional, functional.zero_control());
 * RolObjective<VectorType> objective(functional);
 * ROL::ParameterList parameters;
 * ROL::TypeU::TrustRegionAlgorithm<double>(parameters).run(x, x, objective, std::cout);
 * @endcode
 */
template <typename VectorType>
class RolObjective : public ROL::Objective<double>
{
  using Base = ROL::Vector<double>;
  using Vector = RolVector<VectorType>;

public:
  /// Refers to @p functional, which must not be evaluated otherwise while ROL runs.
  explicit RolObjective(ReducedFunctional<VectorType> &functional,
                        const Hessian hessian = Hessian::exact)
    : functional(functional), hessian(hessian)
  {
  }

  /// @name The functions that ROL::Objective asks for
  /// @{

  /// It solves to the tolerance of the functional, and ignores that of ROL.
  double value(const Base &x, double & /*tolerance*/) override
  {
    try
    {
      move_to(Vector::of(x));
      return *known_value;
    }
    catch (const ExcSolveFailed &)
    {
      return 1e100;
    }
  }

  void gradient(Base &result, const Base &x, double & /*tolerance*/) override
  {
    linearize_at(Vector::of(x));
    Vector::of(result) = known_gradient;
  }

  void hessVec(Base &result, const Base &direction, const Base &x, double & /*tolerance*/) override
  {
    linearize_at(Vector::of(x));
    functional.hessian_product(Vector::of(direction), Vector::of(result), hessian);
  }

  void precond(Base &result, const Base &vector, const Base &x, double & /*tolerance*/) override
  {
    move_to(Vector::of(x));
    result.set(vector);
    functional.precondition(Vector::of(result));
  }
  /// @}

private:
  bool is_at(const Trajectory<VectorType> &control) const
  {
    int same = known_value && std::equal(control.begin(), control.end(), point.begin(),
                                         [](const VectorType &a, const VectorType &b)
                                         { return std::equal(a.begin(), a.end(), b.begin()); });
    MPI_Allreduce(MPI_IN_PLACE, &same, 1, MPI_INT, MPI_MIN,
                  functional.time_grid().communicator().all());
    return same != 0;
  }

  void move_to(const Trajectory<VectorType> &control)
  {
    if (is_at(control))
      return;
    known_value.reset();
    has_gradient = false;
    point = control;
    known_value = functional.value(point);
  }

  void linearize_at(const Trajectory<VectorType> &control)
  {
    move_to(control);
    if (!has_gradient)
      functional.gradient(point, known_gradient);
    has_gradient = true;
  }

  ReducedFunctional<VectorType> &functional;
  Hessian hessian;
  Trajectory<VectorType> point, known_gradient;
  std::optional<double> known_value;
  bool has_gradient = false;
};
} // namespace pintoc
