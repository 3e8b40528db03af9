#pragma once

#include <pintoc/internal/base/text.h>

#include "base/expression.h"

/// Parameters that hold several expressions, with semicolons between them. All throws ExcInput.
namespace pintoc::internal
{
/// For an optional expression.
inline bool is_given(const std::string &formula)
{
  return !formula.empty() && folded(formula) != "none";
}

/// The items of a list, which may end with a semicolon.
std::vector<std::string> list_items(const std::string &list);

/// The value of an expression that depends on neither space nor time.
double parse_constant(const std::string &name, const std::string &formula,
                      const Vocabulary &vocabulary);

/// A point from the expressions of its coordinates. Messages call it by its @p label.
Position parse_point(const std::string &name, const std::string &label,
                     const std::vector<std::string> &coordinates, const Vocabulary &vocabulary);

/// One field for each item.
std::vector<ScalarField> parse_fields(const std::string &name, const std::string &list,
                                      const Vocabulary &vocabulary);

/// For each component, whether a list of their names has it. An empty list stands for all.
std::vector<bool> chosen_components(const std::string &name, const std::string &list,
                                    const Vocabulary &vocabulary);

/**
 * An item for each component, from one for all or one for each. If some are @p chosen, there may
 * also be one for each of those, and the others get "0".
 */
std::vector<std::string> by_component(const std::string &name, std::vector<std::string> items,
                                      const Vocabulary &vocabulary,
                                      const std::vector<bool> &chosen = {});

/// One field that is each of the @p parts in its component.
ScalarField joined_field(const std::vector<ScalarField> &parts);

/// The field that a list makes by_component().
ScalarField parse_field(const std::string &name, const std::string &list,
                        const Vocabulary &vocabulary, const std::vector<bool> &chosen = {});
} // namespace pintoc::internal
