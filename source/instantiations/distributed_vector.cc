#include <deal.II/lac/la_parallel_vector.h>

#include <pintoc/instantiate.h>

PINTOC_INSTANTIATE(dealii::LinearAlgebra::distributed::Vector<double>);
