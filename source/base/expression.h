#pragma once

#include <pintoc/base/coefficient.h>

#include "base/mesh_groups.h"

#include <map>
#include <memory>
#include <set>
#include <string>

namespace pintoc::internal
{
/// What an expression may refer to, besides t and pi.
struct Vocabulary
{
  unsigned int dimension = 1;
  std::map<std::string, double> constants;

  /// The names of a system's components. Empty for a single equation.
  std::vector<std::string> components = {};

  /// Null without a mesh file.
  std::shared_ptr<const MeshGroups> groups = nullptr;

  unsigned int n_components() const { return components.empty() ? 1 : components.size(); }
};

/// Throws ExcInput unless @p word may be the name of something new in the parameter @p name.
void check_new_name(const std::string &name, const std::string &word);

/// Reads "a=1, b=2*a". Each value may use pi and the constants before it.
std::map<std::string, double> parse_constants(const std::string &name, const std::string &list);

/// The same list, with these @p values in place of their definitions.
std::string with_constants_set(const std::string &list,
                               const std::map<std::string, double> &values);

/// The given @p names, and those of the list that are defined in terms of them.
std::set<std::string> constants_that_follow(const std::string &list, std::set<std::string> names);

/// The names in a formula.
std::set<std::string> words_in(const std::string &formula);

/**
 * A formula typed by a user. deal.II's FunctionParser would take "0,5*x" for 5*x, prints syntax
 * errors itself, and neither differentiates nor tells which variables a formula uses. The muParser
 * that comes with deal.II has no installed header. Copies share one parser.
 */
class Expression
{
public:
  /**
   * Throws ExcInput, starting with @p name, for anything but one well-formed formula. In a system,
   * `state` is the @p component that the formula belongs to.
   */
  Expression(const std::string &name, const std::string &formula, const Vocabulary &vocabulary,
             bool with_state = false, unsigned int component = 0);

  double operator()(const Position &position, double time, double state = 0) const;

  bool depends_on_position() const;
  bool depends_on_time() const;
  bool depends_on_state() const;

  ScalarField as_field() const;

  /// With its derivatives in the state.
  Coefficient as_coefficient() const;

private:
  struct Parser;
  std::shared_ptr<Parser> parser;
};
} // namespace pintoc::internal
