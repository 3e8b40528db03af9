#pragma once

#include <pintoc/internal/base/collective.h>
#include <pintoc/internal/base/vector_operations.h>

#include <cmath>
#include <deque>

namespace pintoc::internal
{
/**
 * Anderson's acceleration of x = x + f(x) with a long memory, in the form of Tang, Xu, He, Saad and
 * Xi (2024). The differences of f are kept orthonormal, so that it stays as stable as GMRES.
 */
template <typename VectorType>
class SecantHistory
{
public:
  /// An iterate consists of several vectors.
  using Parts = std::vector<VectorType>;

  explicit SecantHistory(MPI_Comm space) : space(space) {}

  double dot(const Parts &a, const Parts &b) const
  {
    double sum = 0;
    for (std::size_t part = 0; part < a.size(); ++part)
      sum += local_dot(a[part], b[part]);
    return sum_over(space, sum);
  }

  /// a = s a + t b
  static void combine(Parts &a, const double s, const double t, const Parts &b)
  {
    for (std::size_t part = 0; part < a.size(); ++part)
      assign(a[part], s, a[part], t, b[part]);
  }

  void restart()
  {
    count = 0;
    has_last = false;
  }

  /// Replaces @p x and its @p f by the combination of the iterates so far whose f is smallest.
  void improve(Parts &x, Parts &f)
  {
    if (std::exchange(has_last, true))
      add_difference(x, f);
    if (last.x.empty())
      last = {x, f};
    if (depth == 0)
      choose_depth(x);
    combine(last.x, 0, 1, x);
    combine(last.f, 0, 1, f);
    for (std::size_t k = 0; k < count; ++k)
    {
      const double weight = dot(differences[k].f, f);
      combine(x, 1, -weight, differences[k].x);
      combine(f, 1, -weight, differences[k].f);
    }
  }

private:
  struct Pair
  {
    Parts x, f;
    /// About the factor by which orthogonalization has magnified its errors.
    double growth = 1;
  };

  /// A strong flow needs a long history. It may fill 64 MB on a rank, and is alike on all.
  void choose_depth(const Parts &x)
  {
    double entries = 1;
    for (const VectorType &part : x)
      for (unsigned int b = 0; b < block_count(part); ++b)
        entries += entry_count(part, b);
    depth = static_cast<std::size_t>(std::clamp(4e6 / max_over(space, entries), 8., 64.));
  }

  /// The newest difference takes the vectors of `last`, which gets those of a place that is free.
  void add_difference(const Parts &x, const Parts &f)
  {
    combine(last.x, -1, 1, x);
    combine(last.f, -1, 1, f);
    const double whole = std::sqrt(dot(last.f, last.f));
    last.growth = whole;
    for (std::size_t k = count == depth ? 1 : 0; k < count; ++k)
    {
      const double weight = dot(differences[k].f, last.f);
      combine(last.x, 1, -weight, differences[k].x);
      combine(last.f, 1, -weight, differences[k].f);
      last.growth = std::hypot(last.growth, weight * differences[k].growth);
    }
    const double rest = std::sqrt(dot(last.f, last.f));
    last.growth /= rest;
    if (!(last.growth < 1e4))
    {
      count = 0;
      return;
    }
    combine(last.x, 1 / rest, 0, x);
    combine(last.f, 1 / rest, 0, f);
    if (count == depth)
      std::rotate(differences.begin(), differences.begin() + 1, differences.begin() + count--);
    differences.resize(std::max(differences.size(), count + 1));
    std::swap(differences[count++], last);
  }

  MPI_Comm space;
  std::deque<Pair> differences;
  std::size_t count = 0, depth = 0;
  Pair last;
  bool has_last = false;
};
} // namespace pintoc::internal
