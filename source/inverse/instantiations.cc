#include <deal.II/lac/la_parallel_vector.h>

#include <pintoc/inverse/instantiate.h>

PINTOC_INSTANTIATE_INVERSE(dealii::LinearAlgebra::distributed::Vector<double>);
