#include "driver/reactions/reaction_model.h"

namespace pintoc::internal
{
std::vector<Coefficient> ReactionModel::coefficients(const Vocabulary &vocabulary) const
{
  const Reaction single = make(vocabulary);
  const unsigned int n = vocabulary.n_components();
  std::vector<Coefficient> result(n > 1 && single.value ? n : 0);
  for (unsigned int k = 0; k < result.size(); ++k)
  {
    Coefficient *next = &result[k];
    for (const Reaction::Function &function :
         {single.value, single.derivative, single.second_derivative})
    {
      next->value = [function, k](const Coefficient::Points &points, double *values)
      {
        std::copy_n(points.states[k], points.size, values);
        function(points.time, points.positions, values, points.size);
      };
      next->depends_on_position = single.depends_on_position;
      next->derivatives.resize(n);
      next = &next->derivatives[k];
    }
  }
  return result;
}
} // namespace pintoc::internal
