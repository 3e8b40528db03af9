#include "fem/flow_warning.h"

#include "space/place_text.h"

namespace pintoc::internal
{
std::vector<Term> flow_terms(const ModelTerms &terms)
{
  std::vector<Term> result;
  for (const std::vector<Term> *list : {&terms.constant, &terms.varying})
    std::copy_if(list->begin(), list->end(), std::back_inserter(result),
                 [](const Term &term) {
                   return term.form == Term::Form::diffusion || term.form == Term::Form::advection;
                 });
  return has_advection(result) ? result : std::vector<Term>();
}

std::string flow_warning(TermSum &flow, const std::vector<double> &times,
                         const DistributedVector *state, const unsigned int dimension)
{
  std::pair<double, Position> worst{};
  for (const double time : times)
    worst = std::max(worst, flow.largest_peclet_number({time, state}));
  if (worst.first <= 1)
    return "";
  return text(std::setprecision(2),
              "FiniteElementSettings::refinements: with Component::velocity, the cells' Peclet "
              "number c |v| h / (2 kappa) reaches ",
              worst.first, " at ", place_text(worst.second, dimension),
              ". Above 1, thin layers make the solution oscillate, since the flow is not "
              "stabilized. Refine the mesh there.");
}
} // namespace pintoc::internal
