#include <pintoc/internal/base/collective.h>

#include <boost/serialization/array.hpp>
#include <boost/serialization/utility.hpp>

#include "fem/term_sum.h"
#include "space/place_text.h"

#include <cmath>

namespace pintoc::internal
{
std::string TermSum::fault_of(const Term &term, const double time, const bool is_strict)
{
  const Coefficient &coefficient = term.coefficient;
  const bool has_sign = term.required != Term::Sign::any;
  if (!has_sign && (!is_strict || coefficient.depends_on_state()))
    return "";
  const std::size_t size = work.batch.size();
  const double *values = work.evaluate(coefficient);
  // Where a coefficient vanishes with the state, rounding may leave it just below 0.
  const double least = coefficient.depends_on_state()
                         ? -1e-10 * std::max(0., *std::max_element(values, values + size))
                         : 0;
  const auto is_wrong = [&](const double value)
  {
    return std::isfinite(value)
             ? has_sign && (term.required == Term::Sign::positive ? value <= 0 : value < least)
             : is_strict;
  };
  const std::size_t i = std::find_if(values, values + size, is_wrong) - values;
  if (i == size)
    return "";
  const CellQuadrature &cells = *work.batch.cells;
  std::vector<std::string> state(coefficient.depends_on_state() ? cells.n_components : 0);
  for (std::size_t k = 0; k < state.size(); ++k)
    state[k] = text(work.y.value(k)[i]);
  return text(coefficient.name, ": it is ",
              std::isnan(values[i])   ? "not a number"
              : std::isinf(values[i]) ? "infinite"
              : values[i] < 0         ? "negative"
                                      : "0",
              " at ", place_text(cells.positions[work.batch.index * size + i], cells.dimension),
              coefficient.changes() ? text(", t = ", time) : "",
              state.empty() ? "" : ", where the state is ", joined(state, "; "), ".");
}

std::string TermSum::find_fault(const At &at, const bool is_strict)
{
  std::string fault;
  for_each_batch(at, {},
                 [&](const Group &group)
                 {
                   for (const Term &term : group.terms)
                     if (fault.empty())
                       fault = fault_of(term, at.time, is_strict);
                 });
  return first_message(entries->partitioner->get_mpi_communicator(), fault);
}

std::pair<double, Position> TermSum::largest_peclet_number(const At &at)
{
  std::pair<double, Position> largest{};
  const auto look_at = [&](const Group &group, const unsigned int component)
  {
    const CellQuadrature &cells = *group.cells;
    const std::size_t size = work.batch.size();
    std::vector<double> diffusivity(size), square(size), in_cell(cells.dimension * size);
    for (const Term &term : group.terms)
      if (term.component == component && term.form == Term::Form::diffusion)
        std::copy_n(work.evaluate(term.coefficient), size, diffusivity.begin());
      else if (term.component == component && term.form == Term::Form::advection)
      {
        const double *flux = work.evaluate(term.coefficient);
        kernels::add_entrywise(square.data(), flux, flux, size, true);
        for (std::size_t unit = 0; unit < cells.dimension; ++unit)
          kernels::add_entrywise(&in_cell[unit * size], flux,
                                 cells.inverse_jacobian(work.batch.index, unit, term.direction),
                                 size, true);
      }
    for (std::size_t i = 0; i < size; ++i)
    {
      // The flux in unit coordinates is |c v| over the cell's length along the flow.
      double rate = 0;
      for (std::size_t unit = 0; unit < cells.dimension; ++unit)
        rate = std::hypot(rate, in_cell[unit * size + i]);
      if (const double peclet =
            square[i] / (2 * rate * static_cast<double>(cells.degree) * diffusivity[i]);
          peclet > largest.first)
        largest = {peclet, cells.positions[work.batch.index * size + i]};
    }
  };
  for_each_batch(at, {},
                 [&](const Group &group)
                 {
                   for (unsigned int k = 0; k < group.cells->n_components; ++k)
                     look_at(group, k);
                 });
  const auto all =
    dealii::Utilities::MPI::all_gather(entries->partitioner->get_mpi_communicator(), largest);
  return *std::max_element(all.begin(), all.end());
}
} // namespace pintoc::internal
