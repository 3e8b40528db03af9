#pragma once

#include <deal.II/fe/mapping_fe.h>
#include <deal.II/fe/mapping_q.h>

namespace pintoc::internal
{
/// A MappingQ or a MappingFE whose support points come from nodes_of(). From deal.II 9.8 on, the
/// two ask for them in different ways.
template <int dim, typename Base>
class MappingOnNodes;

template <int dim>
class CellNodes
{
public:
  using Cell = typename dealii::Triangulation<dim>::cell_iterator;

  virtual ~CellNodes() = default;
  virtual std::vector<dealii::Point<dim>> nodes_of(const Cell &cell) const = 0;
};

#if DEAL_II_VERSION_GTE(9, 8, 0)
template <int dim>
using SupportPoints = boost::container::small_vector<dealii::Point<dim>, 200>;

template <int dim>
class MappingOnNodes<dim, dealii::MappingQ<dim>> : public dealii::MappingQ<dim>,
                                                   public CellNodes<dim>
{
  using dealii::MappingQ<dim>::MappingQ;

  void compute_mapping_support_points(const typename CellNodes<dim>::Cell &cell,
                                      SupportPoints<dim> &points) const override
  {
    const std::vector<dealii::Point<dim>> nodes = this->nodes_of(cell);
    points.assign(nodes.begin(), nodes.end());
  }
};
#else
template <int dim>
using SupportPoints = std::vector<dealii::Point<dim>>;
#endif

template <int dim, typename Base>
class MappingOnNodes : public Base, public CellNodes<dim>
{
  using Base::Base;

  SupportPoints<dim>
  compute_mapping_support_points(const typename CellNodes<dim>::Cell &cell) const override
  {
    const std::vector<dealii::Point<dim>> nodes = this->nodes_of(cell);
    return SupportPoints<dim>(nodes.begin(), nodes.end());
  }
};
} // namespace pintoc::internal
