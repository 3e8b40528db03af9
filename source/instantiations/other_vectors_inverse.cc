#include <deal.II/lac/block_vector.h>
#include <deal.II/lac/la_parallel_block_vector.h>
#include <deal.II/lac/trilinos_parallel_block_vector.h>
#include <deal.II/lac/trilinos_vector.h>
#include <deal.II/lac/vector.h>

#include <pintoc/inverse/instantiate.h>

PINTOC_INSTANTIATE_INVERSE(dealii::Vector<double>);
PINTOC_INSTANTIATE_INVERSE(dealii::BlockVector<double>);
PINTOC_INSTANTIATE_INVERSE(dealii::LinearAlgebra::distributed::BlockVector<double>);
PINTOC_INSTANTIATE_INVERSE(dealii::TrilinosWrappers::MPI::Vector);
PINTOC_INSTANTIATE_INVERSE(dealii::TrilinosWrappers::MPI::BlockVector);
