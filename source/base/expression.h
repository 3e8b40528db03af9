#pragma once

#include <pintoc/base/scalar_field.h>

#include <map>
#include <memory>
#include <string>

namespace pintoc::internal
{
/// What an expression may refer to, besides t and pi.
struct Vocabulary
{
  unsigned int dimension = 1;
  std::map<std::string, double> constants;
};

/// Reads "a=1, b=2*a". Each value may use pi and the constants before it.
std::map<std::string, double> parse_constants(const std::string &name, const std::string &list);

/**
 * A formula typed by a user. It calls muParser directly, since FunctionParser takes "0,5*x" for
 * 5*x, prints syntax errors itself and cannot tell which variables a formula uses. Copies share
 * one parser.
 */
class Expression
{
public:
  /// Throws ExcInput, starting with @p name, for anything but one well-formed formula.
  Expression(const std::string &name, const std::string &formula, const Vocabulary &vocabulary,
             bool with_state = false);

  double operator()(const Position &position, double time, double state = 0) const;

  bool depends_on_position() const;
  bool depends_on_time() const;

  ScalarField as_field() const;

private:
  struct Parser;
  std::shared_ptr<Parser> parser;
};
} // namespace pintoc::internal
