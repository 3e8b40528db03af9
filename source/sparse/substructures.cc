#include "sparse/substructures.h"

#include "sparse/dissection.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace pintoc::internal::sparse
{
namespace
{
constexpr unsigned int unnumbered = ~0U;

/// The lists of all ranks, one after the other.
template <typename Item>
std::vector<Item> concatenated(const std::vector<Item> &own, MPI_Comm communicator)
{
  int n_ranks = 0;
  MPI_Comm_size(communicator, &n_ranks);
  const auto bytes = static_cast<int>(own.size() * sizeof(Item));
  std::vector<int> counts(n_ranks), offsets(n_ranks + 1);
  MPI_Allgather(&bytes, 1, MPI_INT, counts.data(), 1, MPI_INT, communicator);
  std::partial_sum(counts.begin(), counts.end(), offsets.begin() + 1);
  std::vector<Item> all(offsets.back() / sizeof(Item));
  MPI_Allgatherv(own.data(), bytes, MPI_BYTE, all.data(), counts.data(), offsets.data(), MPI_BYTE,
                 communicator);
  return all;
}

void sum_in_place(double *values, const std::size_t count, MPI_Comm communicator)
{
  MPI_Allreduce(MPI_IN_PLACE, values, static_cast<int>(count), MPI_DOUBLE, MPI_SUM, communicator);
}

/// The graph that joins all vertices of each clique. Each is listed as its size and its vertices.
Graph union_of_cliques(const std::vector<unsigned int> &cliques, const unsigned int n_vertices)
{
  std::vector<std::vector<std::size_t>> cliques_of(n_vertices);
  for (std::size_t k = 0; k < cliques.size(); k += cliques[k] + 1)
    for (std::size_t i = 1; i <= cliques[k]; ++i)
      cliques_of[cliques[k + i]].push_back(k);

  Graph graph;
  std::vector<unsigned int> marks(n_vertices, unnumbered);
  for (unsigned int v = 0; v < n_vertices; ++v)
  {
    for (const std::size_t k : cliques_of[v])
      for (std::size_t i = 1; i <= cliques[k]; ++i)
        if (std::exchange(marks[cliques[k + i]], v) != v)
          graph.columns.push_back(cliques[k + i]);
    std::sort(graph.columns.data() + graph.starts.back(),
              graph.columns.data() + graph.columns.size());
    graph.end_row();
  }
  return graph;
}

/// @p sides are a symmetric matrix alone, or any other with its transpose.
std::vector<Factors> factorize_sides(const Graph &graph, const Elimination &plan,
                                     const std::vector<Pencil> &sides)
{
  std::vector<Factors> result;
  if (sides.size() == 1)
    result.push_back(factorize(graph, plan, sides[0]));
  else
    for (Factors &factors : factorize(graph, plan, sides[0], sides[1]))
      result.push_back(std::move(factors));
  return result;
}
} // namespace

Substructures::Substructures(Subdomain subdomain, MPI_Comm communicator)
  : own(std::move(subdomain)), communicator(communicator), numbers(own.graph.size(), unnumbered)
{
  plan.emplace(own.graph, dissect(own.graph, own.positions, own.interior));
  for (const auto &[vertex, number] : own.interface)
    numbers[vertex] = number;
  plan_interface();
  double n_transposed = static_cast<double>(own.transposed.size());
  sum_in_place(&n_transposed, 1, communicator);
  is_symmetric = n_transposed == 0;
}

template <typename Visitor>
void Substructures::for_each_interface_entry(const Visitor &visit) const
{
  for (const auto &[vertex, row] : own.interface)
    for (std::size_t e = own.graph.starts[vertex]; e < own.graph.starts[vertex + 1]; ++e)
      if (const unsigned int column = numbers[own.graph.columns[e]]; column <= row)
        visit(row, column, e);
}

void Substructures::plan_interface()
{
  std::vector<Position> positions;
  for (const auto &[vertex, number] : own.interface)
    if (vertex < own.positions.size())
      positions.push_back(own.positions[vertex]);
  positions = concatenated(positions, communicator);
  if (positions.empty())
    return;

  std::vector<unsigned int> cliques;
  for (const Elimination::Front &front : plan->fronts)
    if (plan->is_root(front))
    {
      cliques.push_back(front.rows.size() - front.n_pivots);
      for (std::size_t i = front.n_pivots; i < front.rows.size(); ++i)
        cliques.push_back(numbers[plan->vertex_at[front.rows[i]]]);
    }
  const std::size_t end_of_fronts = cliques.size();
  for_each_interface_entry(
    [&](const unsigned int row, const unsigned int column, std::size_t) {
      cliques.insert(cliques.end(), {2, row, column});
    });

  interface_graph = union_of_cliques(concatenated(cliques, communicator), positions.size());
  std::vector<unsigned int> all(positions.size());
  std::iota(all.begin(), all.end(), 0);
  interface_plan.emplace(interface_graph, dissect(interface_graph, positions, all));

  // The factorization reads each pair in the row of the vertex that it eliminates first.
  const auto add_slot = [&](unsigned int row, unsigned int column)
  {
    is_mirrored.push_back(interface_plan->place_of[row] > interface_plan->place_of[column]);
    if (is_mirrored.back())
      std::swap(row, column);
    const auto columns = interface_graph.neighbours(row);
    slots.push_back(std::lower_bound(columns.begin(), columns.end(), column) -
                    interface_graph.columns.data());
  };
  for (std::size_t k = 0; k < end_of_fronts; k += cliques[k] + 1)
    for (std::size_t j = 1; j <= cliques[k]; ++j)
      for (std::size_t i = j; i <= cliques[k]; ++i)
        add_slot(cliques[k + i], cliques[k + j]);
  for_each_interface_entry([&](const unsigned int row, const unsigned int column, std::size_t)
                           { add_slot(row, column); });
}

Substructures::Shift Substructures::factorize(const std::complex<double> gamma) const
{
  std::vector<Pencil> sides = {{own.mass, own.stiffness, gamma}};
  if (!is_symmetric)
    sides.push_back({own.mass, own.transposed, gamma});
  std::vector<Factors> interior = factorize_sides(own.graph, *plan, sides);
  Shift shift;
  for (Factors &factors : interior)
    shift.interior.push_back(std::move(factors.panels));
  if (!interface_plan)
    return shift;

  // The real and imaginary parts of the interface's matrix, and of its transpose.
  const unsigned int n_parts = sides[0].n_parts();
  const std::vector<double> zeros(interface_graph.columns.size());
  std::vector<std::array<std::vector<double>, 2>> sums(sides.size(), {zeros, zeros});
  for (std::size_t side = 0; side < sides.size(); ++side)
  {
    std::size_t term = 0;
    const auto sum = [&](const std::size_t k, const unsigned int part) -> double &
    { return sums[!is_symmetric && is_mirrored[k] ? 1 - side : side][part][slots[k]]; };
    const double *update = interior[side].schur_updates.data();
    for (const Elimination::Front &front : plan->fronts)
      for (std::size_t n = plan->is_root(front) ? front.rows.size() - front.n_pivots : 0; n > 0;
           term += n--)
        for (unsigned int part = 0; part < n_parts; ++part)
          for (std::size_t i = 0; i < n; ++i)
            sum(term + i, part) += *update++;
    for_each_interface_entry(
      [&](unsigned int, unsigned int, const std::size_t entry)
      {
        sum(term, 0) += sides[side][entry].real();
        sum(term++, 1) += sides[side][entry].imag();
      });
  }
  std::vector<Pencil> schur;
  for (auto &parts : sums)
  {
    for (unsigned int part = 0; part < n_parts; ++part)
      sum_in_place(parts[part].data(), parts[part].size(), communicator);
    schur.push_back({parts[0], parts[1], {0, n_parts - 1.}});
  }
  for (Factors &factors : factorize_sides(interface_graph, *interface_plan, schur))
    shift.interface.push_back(std::move(factors.panels));
  return shift;
}

void Substructures::solve(const Shift &shift, double *real, double *imaginary,
                          const bool transposed)
{
  const std::size_t first = transposed && !is_symmetric ? 1 : 0,
                    second = shift.interior.size() - 1 - first;
  const std::size_t n_parts = shift.interior[0].n_parts, n_own = own.positions.size();
  const std::vector<unsigned int> &place_of = plan->place_of;
  values.resize((place_of.size() + 1) * n_parts);
  std::fill(values.data() + plan->n_eliminated * n_parts, values.data() + values.size(), 0.);
  for (std::size_t v = 0; v < n_own; ++v)
  {
    values[place_of[v] * n_parts] = real[v];
    if (n_parts == 2)
      values[place_of[v] * n_parts + 1] = imaginary[v];
  }

  substitute_forward(shift.interior[first], values.data());
  if (interface_plan)
    solve_interface(shift.interface[first], shift.interface[second]);
  substitute_backward(shift.interior[second], values.data());

  for (std::size_t v = 0; v < n_own; ++v)
  {
    const bool is_unknown = place_of[v] < plan->n_eliminated || numbers[v] != unnumbered;
    real[v] = is_unknown ? values[place_of[v] * n_parts] : 0;
    if (n_parts == 2)
      imaginary[v] = is_unknown ? values[place_of[v] * n_parts + 1] : 0;
  }
}

void Substructures::solve_interface(const Panels &forward, const Panels &backward)
{
  const std::size_t n_parts = forward.n_parts;
  const auto here = [&](const unsigned int vertex)
  { return values.data() + plan->place_of[vertex] * n_parts; };
  const auto there = [&](const unsigned int number)
  { return interface_values.data() + interface_plan->place_of[number] * n_parts; };

  interface_values.assign((interface_graph.size() + 1) * n_parts, 0.);
  for (const auto &[vertex, number] : own.interface)
    std::copy_n(here(vertex), n_parts, there(number));
  sum_in_place(interface_values.data(), interface_values.size(), communicator);
  substitute_forward(forward, interface_values.data());
  substitute_backward(backward, interface_values.data());
  for (const auto &[vertex, number] : own.interface)
    std::copy_n(there(number), n_parts, here(vertex));
}
} // namespace pintoc::internal::sparse
