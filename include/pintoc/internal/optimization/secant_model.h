#pragma once

#include <pintoc/internal/optimization/secant_basis.h>
#include <pintoc/optimization/optimizer.h>

#include <deal.II/lac/vector.h>

#include <algorithm>
#include <numeric>

namespace pintoc::internal
{
/**
 * A Hessian as the sum of a known Regularization R, and of a part of low rank that is learned from
 * secants. Those belong to the rest of the functional alone, and so stay true if R changes. They
 * are all that it keeps in the OptimizerMemory.
 */
template <typename Point>
class SecantModel
{
public:
  /// It keeps up to @p capacity secants. Unless they @p are_exact, newer ones overrule the others.
  SecantModel(const Functional<Point> &space, Regularization<Point> known,
              OptimizerMemory<Point> &memory, const unsigned int capacity, const bool are_exact)
    : known(std::move(known)), space(space), memory(memory), stored(memory.points),
      capacity(capacity), are_exact(are_exact)
  {
    std::vector<unsigned long> numbers;
    for (const auto &entry : stored)
      if (entry.first.rfind(step_name, 0) == 0)
        numbers.push_back(std::stoul(entry.first.substr(step_name.size())));
    std::sort(numbers.begin(), numbers.end());
    for (const unsigned long number : numbers)
      take_up(number);
  }

  /// Takes the changes of point and gradient in an update, and their storage.
  void learn(Point &step, Point &gradient_change)
  {
    Point of_known = step;
    known.apply(step, of_known);
    gradient_change.add(-1, of_known);
    const unsigned long number = secants.empty() ? 0 : secants.back().number + 1;
    std::swap(stored[step_name + std::to_string(number)], step);
    std::swap(stored[change_name + std::to_string(number)], gradient_change);
    take_up(number);

    while (secants.size() > capacity)
      drop_weakest();
  }

  /// Whether three or more secants fit one symmetric Hessian, as those of an affine reaction do.
  bool seems_quadratic() const
  {
    return secants.size() >= 3 && products.relative_symmetry_norm2() < 1e-7;
  }

  void forget() { keep({}); }

  /// Replaces @p vector by its product with the inverse of @p shift plus the model.
  void solve(const double shift, Point &vector)
  {
    prepare(shift);
    if (!secants.empty())
    {
      dealii::Vector<double> factors(secants.size());
      woodbury.vmult(factors, products_with(&Secant::solved, vector));
      for (std::size_t i = 0; i < secants.size(); ++i)
        vector.add(-factors[i], *secants[i].change);
    }
    known.solve(shift, vector);
  }

  /// The product of @p vector with the model times it, after a solve().
  double curvature(const Point &vector) const
  {
    Point image = vector;
    known.apply(vector, image);
    const double learned = prepared_basis->curvature(products_with(&Secant::change, vector));
    return space.inner_product(vector, image) + learned;
  }

  const Regularization<Point> known;

private:
  static inline const std::string step_name = "secant step ", change_name = "secant change ";

  struct Secant
  {
    unsigned long number;
    const Point *step, *change;

    /// The change under (shift + R)^-1, for the latest shift.
    std::unique_ptr<Point> solved;
  };

  /// The products of @p other with one @p member of each secant that has it.
  template <typename Pointer>
  dealii::Vector<double> products_with(const Pointer Secant::*member, const Point &other) const
  {
    std::vector<const Point *> points;
    for (const Secant &secant : secants)
      if (secant.*member)
        points.push_back(&*(secant.*member));
    if (points.empty())
      return {};
    const std::vector<double> result = space.inner_products(points, other);
    dealii::Vector<double> overlaps(result.begin(), result.end());
    return overlaps;
  }

  void take_up(const unsigned long number)
  {
    secants.push_back({number, &stored.at(step_name + std::to_string(number)),
                       &stored.at(change_name + std::to_string(number)), nullptr});
    const std::size_t n = secants.size();
    for (dealii::FullMatrix<double> *matrix : {&products, &weighed})
    {
      dealii::FullMatrix<double> larger(n);
      if (n > 1)
        larger.fill(*matrix);
      *matrix = larger;
    }
    const dealii::Vector<double> row = products_with(&Secant::step, *secants.back().change);
    const dealii::Vector<double> column = products_with(&Secant::change, *secants.back().step);
    for (std::size_t i = 0; i < n; ++i)
    {
      products(n - 1, i) = row[i];
      products(i, n - 1) = column[i];
    }
    prepared_basis.reset();
  }

  /// The @p indices rise.
  void keep(const std::vector<unsigned int> &indices)
  {
    std::vector<Secant> kept;
    for (unsigned int i = 0; i < secants.size(); ++i)
      if (std::binary_search(indices.begin(), indices.end(), i))
        kept.push_back(std::move(secants[i]));
      else
        for (const std::string &name : {step_name, change_name})
          stored.erase(name + std::to_string(secants[i].number));
    secants = std::move(kept);
    for (dealii::FullMatrix<double> *matrix : {&products, &weighed})
    {
      dealii::FullMatrix<double> smaller(indices.size());
      smaller.extract_submatrix_from(*matrix, indices, indices);
      *matrix = smaller;
    }
    prepared_basis.reset();
  }

  /// A secant is faint if it matters far less to the value than the test of convergence does.
  SecantBasis basis() const
  {
    return {products, !are_exact && !seems_quadratic(),
            memory.state ? 1e-7 * std::abs(memory.state->value) : 0};
  }

  /// One that is not used, or else one from the middle: the first secants hold the stiffest
  /// directions, and the last ones the current search.
  void drop_weakest()
  {
    const std::vector<unsigned int> used = basis().used;
    std::vector<unsigned int> indices(secants.size());
    std::iota(indices.begin(), indices.end(), 0);
    const auto unused = std::mismatch(used.begin(), used.end(), indices.begin()).second;
    indices.erase(unused != indices.end() ? unused : indices.begin() + capacity / 2);
    keep(indices);
  }

  void prepare(const double shift)
  {
    if (std::exchange(prepared_shift, shift) != shift)
      for (Secant &secant : secants)
        secant.solved.reset();
    else if (prepared_basis)
      return;
    for (std::size_t k = 0; k < secants.size(); ++k)
    {
      if (secants[k].solved)
        continue;
      known.solve(shift, *(secants[k].solved = std::make_unique<Point>(*secants[k].change)));
      const dealii::Vector<double> row = products_with(&Secant::solved, *secants[k].change);
      for (std::size_t i = 0; i <= k; ++i)
        weighed(k, i) = weighed(i, k) = row[i];
    }
    woodbury = prepared_basis.emplace(basis()).woodbury_matrix(weighed);
  }

  const Functional<Point> &space;
  const OptimizerMemory<Point> &memory;
  std::map<std::string, Point> &stored;
  const unsigned int capacity;
  const bool are_exact;

  /// From the oldest to the newest.
  std::vector<Secant> secants;

  /// As SecantBasis takes and gives them.
  dealii::FullMatrix<double> products, weighed, woodbury;
  double prepared_shift = 0;
  std::optional<SecantBasis> prepared_basis;
};
} // namespace pintoc::internal
