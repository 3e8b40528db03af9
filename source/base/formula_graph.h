#pragma once

#include "base/formula_kernels.h"

#include <functional>
#include <map>
#include <optional>
#include <stdexcept>
#include <string>
#include <tuple>
#include <vector>

namespace pintoc::internal
{
/// Says what is wrong with the text of a formula.
class SyntaxError : public std::runtime_error
{
public:
  using std::runtime_error::runtime_error;
};

/**
 * Formulas and their derivatives, as a graph in which equal parts are shared. A *term* is the index
 * of a node, and comes after its arguments.
 */
class FormulaGraph
{
public:
  using Term = unsigned int;
  using Operation = kernels::Operation;

  /// The variables are the coordinates, and then these. The components of the state come last.
  static constexpr unsigned int time = 3, material = 4, first_state = 5;

  struct Node
  {
    Operation operation;
    /// Those that the operation does not take repeat the first.
    std::array<Term, 3> arguments;
    /// The value of a constant, or the number of a variable or of a function.
    double number;

    bool is_leaf() const
    {
      return operation == Operation::constant || operation == Operation::variable;
    }
  };

  /// Throws SyntaxError. @p meaning_of gives the variables and constants, or throws for a name.
  Term parse(const std::string &formula,
             const std::function<Term(const std::string &)> &meaning_of);

  /// The number of arguments, with 0 for any number. It is empty if there is no such function.
  static std::optional<std::size_t> arity(const std::string &function);

  Term constant(const double value) { return add_node({Operation::constant, {}, value}); }
  Term variable(const unsigned int number)
  {
    return add_node({Operation::variable, {}, 1. * number});
  }

  /// Both work out constants, and leave out what has no effect.
  Term combine(Operation operation, Term a, Term b, Term c = none);
  Term call(const std::string &function, Term argument);

  Term derivative(Term term, unsigned int variable);

  /// The terms that @p term is made of, in rising order and with itself.
  std::vector<Term> parts_of(Term term) const;

  bool is(const Term term, const Operation kind, const double number) const
  {
    return nodes[term].operation == kind && nodes[term].number == number;
  }

  bool is_zero(const Term term) const { return is(term, Operation::constant, 0); }

  const Node &operator[](const Term term) const { return nodes[term]; }

  /// The node as work on arrays, whose addresses are still to be set.
  static kernels::ArrayOperation operation_of(const Node &node);

  /// A product is faster than a quotient, but may round to the other side of a comparison.
  bool multiplies_by_inverses = true;

private:
  static constexpr Term none = ~0U;

  Term add_node(Node node);
  Term whole_power(Term base, int exponent);

  /// @p inner has the derivatives of the term's arguments.
  Term chain_rule(Term term, const std::array<Term, 3> &inner);

  std::vector<Node> nodes;
  std::map<std::tuple<Operation, std::array<Term, 3>, std::uint64_t>, Term> known;
};
} // namespace pintoc::internal
