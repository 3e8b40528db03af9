#pragma once

#include "base/parameters.h"
#include "base/refusals.h"

#include <algorithm>
#include <map>
#include <memory>

namespace pintoc::internal
{
/// Declares a plugin's parameters, and can tell later which of them the user has changed.
class PluginParameters
{
public:
  /// The variables must outlive this object, and @p prm all calls of add().
  explicit PluginParameters(dealii::ParameterHandler &prm) : prm(&prm) {}

  void add(const std::string &name, double &value, const std::string &documentation,
           const dealii::Patterns::Double &range = dealii::Patterns::Double())
  {
    add_number(*prm, name, value, range, documentation);
    watch(name, value);
  }

  template <typename Value>
  void add(const std::string &name, Value &value, const std::string &documentation,
           const dealii::Patterns::PatternBase &pattern = dealii::Patterns::Anything())
  {
    prm->add_parameter(name, value, documentation, pattern);
    watch(name, value);
  }

  /// Also reads a parameter that a plugin has declared whose name comes earlier in the alphabet.
  void share(const std::string &name, std::string &value)
  {
    prm->add_action(name, [&value](const std::string &typed) { value = typed; });
    watch(name, value);
  }

  /// Throws ExcUnused for the first one that was changed, and that the @p chosen plugin does not
  /// read too. The names lack their @p section.
  void refuse_changes(const PluginParameters &chosen, const std::string &section,
                      const std::string &governor, const std::string &condition) const
  {
    for (const auto &[name, has_changed] : watched)
      refuse_unused(has_changed() && !chosen.has(name), text(section, "/", name), governor,
                    condition);
  }

private:
  bool has(const std::string &name) const
  {
    return std::any_of(watched.begin(), watched.end(),
                       [&](const auto &entry) { return entry.first == name; });
  }

  template <typename Value>
  void watch(const std::string &name, const Value &value)
  {
    watched.emplace_back(name, [&value, first = value] { return value != first; });
  }

  dealii::ParameterHandler *prm;
  std::vector<std::pair<std::string, std::function<bool()>>> watched;
};

/// A reaction model, a kind of control or an objective term, which brings its own parameters.
class Plugin
{
public:
  virtual ~Plugin() = default;

  virtual void add_parameters(PluginParameters & /*parameters*/) {}

  /// Throws ExcInput for a wrong parameter of its own.
  virtual void check() const {}
};

/// All plugins that implement one Interface, by name.
template <typename Interface>
struct Registry
{
  struct Entry
  {
    std::string description;
    std::function<std::shared_ptr<Interface>()> make;
  };

  static std::map<std::string, Entry> &entries()
  {
    static std::map<std::string, Entry> all;
    return all;
  }
};

/// A constant of this type at the end of a plugin's file makes the plugin known.
template <typename Interface, typename Implementation>
struct Registration
{
  /// A choice's @p description completes the sentence "name: ..." in the parameters' manual.
  explicit Registration(const char *name, const char *description = "")
  {
    Registry<Interface>::entries()[name] = {description,
                                            [] { return std::make_shared<Implementation>(); }};
  }
};

/// A parameter that selects one plugin, and the parameters of all of them. Copies share them.
template <typename Interface>
class PluginChoice
{
public:
  PluginChoice(std::string section, std::string selector, std::string default_name)
    : section(std::move(section)), selector(std::move(selector)), chosen(std::move(default_name))
  {
    for (const auto &[name, entry] : Registry<Interface>::entries())
      plugins[name] = entry.make();
  }

  /// @p prm is in the section.
  void add_parameters(dealii::ParameterHandler &prm, std::string documentation)
  {
    Choices<std::string> choices;
    for (const auto &[name, entry] : Registry<Interface>::entries())
    {
      choices.emplace_back(name, name);
      documentation += text(" ", name, ": ", entry.description);
    }
    add_selection(prm, selector, chosen, choices, documentation);
    for (const auto &[name, plugin] : plugins)
      plugin->add_parameters(parameters.try_emplace(name, prm).first->second);
  }

  /// Refuses the parameters of those that were not chosen, and checks the one that was.
  void check() const
  {
    for (const auto &[name, own] : parameters)
      if (name != chosen)
        own.refuse_changes(parameters.at(chosen), section, section + "/" + selector,
                           "is not " + name);
    (*this)->check();
  }

  const std::string &name() const { return chosen; }
  const Interface *operator->() const { return plugins.at(chosen).get(); }

private:
  std::string section, selector, chosen;
  std::map<std::string, std::shared_ptr<Interface>> plugins;
  std::map<std::string, PluginParameters> parameters;
};
} // namespace pintoc::internal
