#pragma once

#include "fem/gmsh_file.h"

#include <optional>
#include <set>

namespace pintoc::internal
{
/**
 * Collects what the sections of a Gmsh file say. They refer to each other by tags and may come in
 * any order, so the references are resolved at the end. Throws GmshError.
 */
class GmshRecords
{
public:
  /// The dimension and tag of a point, curve, surface or volume.
  using Entity = std::pair<int, int>;

  void add_node(std::int64_t tag, const Position &position);
  void name_group(unsigned int dimension, unsigned int group, std::string name);

  /// Format 4 gives groups to entities, and an entity to each block of elements.
  void add_entity(Entity entity, const std::vector<int> &groups);
  void add_ghost_entity(const int tag) { ghost_entities.insert(tag); }
  void begin_elements_of(Entity entity);

  /// @p group is that of format 2, or 0. The element's nodes are to follow.
  void add_element(std::int64_t tag, const GmshElementType &type, int group);
  void add_element_node(const std::int64_t tag) { element_node_tags.push_back(tag); }

  /// What the file tells of a partitioning.
  struct Partitions
  {
    /// Only format 4 states it.
    std::optional<std::int64_t> count;
    /// Those that have a part of the mesh to themselves, and those named as their neighbours.
    std::set<int> present, adjacent;
  } partitions;

  GmshFile resolved() &&;

private:
  std::size_t add_group_list(const std::vector<int> &groups);
  void resolve_entities();
  void restore_partitioned_groups();
  void resolve_nodes();
  void check_partitions() const;

  GmshFile file;
  /// Each with its index in file.nodes.
  std::vector<std::pair<std::int64_t, std::size_t>> node_tags;
  std::vector<std::int64_t> element_node_tags;
  /// Each with the index of its first element.
  std::vector<std::pair<Entity, std::size_t>> blocks;
  std::map<Entity, std::size_t> list_of_entity;
  std::map<int, std::size_t> list_of_group;
  std::set<int> ghost_entities;
};
} // namespace pintoc::internal
