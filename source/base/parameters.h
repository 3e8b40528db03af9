#pragma once

#include <pintoc/internal/base/text.h>

#include <deal.II/base/parameter_handler.h>

#include <limits>
#include <optional>
#include <string>
#include <utility>
#include <vector>

/// Parameter declarations that ParameterHandler::add_parameter() lacks.
namespace pintoc::internal
{
template <typename Enum>
using Choices = std::vector<std::pair<std::string, Enum>>;

/// @p value is an Enum, or an optional one. Without a value, the parameter's default is empty.
template <typename Value>
void add_selection(dealii::ParameterHandler &prm, const std::string &name, Value &value,
                   const Choices<Value> &choices, const std::string &documentation)
{
  std::string current;
  std::vector<std::string> names;
  for (const auto &[label, choice] : choices)
  {
    names.push_back(label);
    if (choice == value)
      current = label;
  }
  if (current.empty())
    names.insert(names.begin(), "");
  prm.declare_entry(name, current, dealii::Patterns::Selection(joined(names, "|")), documentation);
  prm.add_action(name,
                 [&value, choices](const std::string &chosen)
                 {
                   value = {};
                   for (const auto &[label, choice] : choices)
                     if (label == trimmed(chosen))
                       value = choice;
                 });
}

/// Unlike add_parameter(), this keeps all digits of the default.
inline void add_number(dealii::ParameterHandler &prm, const std::string &name, double &value,
                       const dealii::Patterns::Double &range, const std::string &documentation)
{
  prm.declare_entry(name, exact_text(value), range, documentation);
  prm.add_action(name, [&value](const std::string &typed) { value = std::stod(typed); });
}

/// A value of another pattern, or none at all.
class ValueOrEmpty : public dealii::Patterns::PatternBase
{
public:
  explicit ValueOrEmpty(const PatternBase &pattern) : pattern(pattern.clone()) {}

  bool match(const std::string &typed) const override
  {
    return trimmed(typed).empty() || pattern->match(typed);
  }
  std::string description(const OutputStyle style) const override
  {
    return pattern->description(style);
  }
  std::unique_ptr<PatternBase> clone() const override
  {
    return std::make_unique<ValueOrEmpty>(*pattern);
  }

private:
  std::unique_ptr<PatternBase> pattern;
};

/// A number without a default.
template <typename Number>
void add_number(dealii::ParameterHandler &prm, const std::string &name,
                std::optional<Number> &value, const dealii::Patterns::PatternBase &range,
                const std::string &documentation)
{
  prm.declare_entry(name, value ? exact_text(*value) : "", ValueOrEmpty(range), documentation);
  prm.add_action(name,
                 [&value](const std::string &typed)
                 {
                   value.reset();
                   if (!trimmed(typed).empty())
                     value = static_cast<Number>(std::stod(typed));
                 });
}

inline dealii::Patterns::Double positive_number()
{
  return {std::numeric_limits<double>::min()};
}

inline dealii::Patterns::Double nonnegative_number()
{
  return {0.};
}

/// Enters a subsection until the end of the scope.
class Subsection
{
public:
  Subsection(dealii::ParameterHandler &prm, const std::string &name) : prm(prm)
  {
    prm.enter_subsection(name);
  }
  ~Subsection() { prm.leave_subsection(); }
  Subsection(const Subsection &) = delete;
  Subsection &operator=(const Subsection &) = delete;

private:
  dealii::ParameterHandler &prm;
};
} // namespace pintoc::internal
