#include "sparse/elimination.h"

#include <algorithm>
#include <utility>

namespace pintoc::internal::sparse
{
namespace
{
constexpr unsigned int nowhere = ~0U;

/// Vertices that are eliminated together, with the later ones that their columns reach.
struct Supernode
{
  std::vector<unsigned int> pivots, reached, children;
  /// The entries that are stored although they are 0.
  double zeros = 0;
};

/// Builds the tree of supernodes, one column after the other.
class SupernodeTree
{
public:
  SupernodeTree(const Graph &graph, const std::vector<unsigned int> &order,
                const std::vector<unsigned int> &place_of)
    : place_of(place_of), waiting(order.size()), marks(graph.size(), nowhere)
  {
    for (unsigned int place = 0; place < order.size(); ++place)
    {
      const unsigned int vertex = order[place];
      const std::vector<unsigned int> children = std::move(waiting[place]);
      if (!extends_latest(vertex, graph, children))
        start_supernode(vertex, graph, children);
      const std::vector<unsigned int> &reached = nodes.back().reached;
      const bool has_parent = !reached.empty() && place_of[reached.back()] < order.size();
      (has_parent ? waiting[place_of[reached.back()]] : roots).push_back(nodes.size() - 1);
    }
    for (Supernode &node : nodes)
      absorb_small_children(node);
  }

  std::vector<Supernode> nodes;
  std::vector<unsigned int> roots;

private:
  /// The vertex joins the latest supernode if its column reaches nothing new.
  bool extends_latest(const unsigned int vertex, const Graph &graph,
                      const std::vector<unsigned int> &children)
  {
    const unsigned int latest = nodes.size() - 1;
    if (children.size() != 1 || children[0] != latest)
      return false;
    for (const unsigned int w : graph.neighbours(vertex))
      if (place_of[w] > place_of[vertex] && marks[w] != latest)
        return false;
    nodes.back().pivots.push_back(vertex);
    nodes.back().reached.pop_back();
    return true;
  }

  /// `reached` is sorted so that the next vertex to be eliminated comes last.
  void start_supernode(const unsigned int vertex, const Graph &graph,
                       const std::vector<unsigned int> &children)
  {
    const unsigned int index = nodes.size();
    Supernode node{{vertex}, {}, children};
    const auto reach = [&](const auto &vertices)
    {
      for (const unsigned int w : vertices)
        if (place_of[w] > place_of[vertex] && std::exchange(marks[w], index) != index)
          node.reached.push_back(w);
    };
    reach(graph.neighbours(vertex));
    for (const unsigned int child : children)
      reach(nodes[child].reached);
    std::sort(node.reached.begin(), node.reached.end(),
              [&](const unsigned int v, const unsigned int w)
              { return place_of[v] > place_of[w]; });
    nodes.push_back(std::move(node));
  }

  /// A few stored zeros cost less than the indirect addressing of a narrow front.
  void absorb_small_children(Supernode &node)
  {
    constexpr double free_zeros = 80, share_of_zeros = 0.05;
    std::vector<unsigned int> others;
    for (auto index = node.children.rbegin(); index != node.children.rend(); ++index)
    {
      Supernode &child = nodes[*index];
      const double rows = node.pivots.size() + node.reached.size(), added = child.pivots.size();
      const double zeros = node.zeros + child.zeros + added * (rows - child.reached.size());
      const double width = added + node.pivots.size();
      if (zeros > std::max(free_zeros, share_of_zeros * width * (width / 2 + node.reached.size())))
      {
        others.push_back(*index);
        continue;
      }
      node.zeros = zeros;
      node.pivots.insert(node.pivots.begin(), child.pivots.begin(), child.pivots.end());
      others.insert(others.end(), child.children.begin(), child.children.end());
      child = {};
    }
    std::sort(others.begin(), others.end());
    node.children = others;
  }

  const std::vector<unsigned int> &place_of;
  /// For each place, the supernodes whose parent its vertex will be.
  std::vector<std::vector<unsigned int>> waiting;
  /// For each vertex, the latest supernode that has reached it.
  std::vector<unsigned int> marks;
};

/// Lists each supernode right after its descendants. The tree may be too deep for recursion.
std::vector<unsigned int> postorder(const SupernodeTree &tree)
{
  std::vector<unsigned int> reversed, pending = tree.roots;
  while (!pending.empty())
  {
    reversed.push_back(pending.back());
    pending.pop_back();
    const std::vector<unsigned int> &children = tree.nodes[reversed.back()].children;
    pending.insert(pending.end(), children.begin(), children.end());
  }
  return {reversed.rbegin(), reversed.rend()};
}
} // namespace

Elimination::Elimination(const Graph &graph, const std::vector<unsigned int> &order)
  : n_eliminated(order.size()), vertex_at(order), place_of(graph.size(), nowhere)
{
  for (unsigned int place = 0; place < n_eliminated; ++place)
    place_of[order[place]] = place;
  for (unsigned int vertex = 0; vertex < graph.size(); ++vertex)
    if (place_of[vertex] == nowhere)
    {
      place_of[vertex] = vertex_at.size();
      vertex_at.push_back(vertex);
    }

  const SupernodeTree tree(graph, order, place_of);
  const std::vector<unsigned int> sequence = postorder(tree);
  unsigned int place = 0;
  for (const unsigned int index : sequence)
    for (const unsigned int vertex : tree.nodes[index].pivots)
    {
      vertex_at[place] = vertex;
      place_of[vertex] = place++;
    }
  for (const unsigned int index : sequence)
  {
    const Supernode &node = tree.nodes[index];
    Front &front = fronts.emplace_back();
    front.n_pivots = node.pivots.size();
    front.n_children = node.children.size();
    front.rows.reserve(node.pivots.size() + node.reached.size());
    for (const auto *vertices : {&node.pivots, &node.reached})
      for (const unsigned int vertex : *vertices)
        front.rows.push_back(place_of[vertex]);
    std::sort(front.rows.begin(), front.rows.end());
  }
}
} // namespace pintoc::internal::sparse
