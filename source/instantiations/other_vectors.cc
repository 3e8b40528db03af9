#include <deal.II/lac/block_vector.h>
#include <deal.II/lac/la_parallel_block_vector.h>
#include <deal.II/lac/trilinos_parallel_block_vector.h>
#include <deal.II/lac/trilinos_vector.h>
#include <deal.II/lac/vector.h>

#include <pintoc/instantiate.h>

PINTOC_INSTANTIATE(dealii::Vector<double>);
PINTOC_INSTANTIATE(dealii::BlockVector<double>);
PINTOC_INSTANTIATE(dealii::LinearAlgebra::distributed::BlockVector<double>);
PINTOC_INSTANTIATE(dealii::TrilinosWrappers::MPI::Vector);
PINTOC_INSTANTIATE(dealii::TrilinosWrappers::MPI::BlockVector);
