#pragma once

#include <pintoc/base/trajectory.h>
#include <pintoc/space/actuator.h>

#include "base/expression.h"
#include "driver/settings/plugin.h"

namespace pintoc::internal
{
class Case;
class Fit;
class FitProblem;

/// What a kind of control learns from the parameters that all kinds share.
struct ControlRequest
{
  Vocabulary vocabulary;
  /// The condition of Control/Region; empty for everywhere.
  std::string region;
  /// Whether bounds, a sparsity cost or the formulation need a ControlSpace that is `pointwise`.
  bool needs_point_values;

  /// Whether it acts on each component.
  std::vector<bool> components;

  bool acts_on_all() const
  {
    return std::find(components.begin(), components.end(), false) == components.end();
  }
};

/// A choice of Control/Type. Its parameters go into Control.
class ControlKind : public Plugin
{
public:
  /// Collective in space. The estimates call it for a richer space too. Throws ExcInput.
  virtual std::unique_ptr<Actuator> make(const Discretization &space,
                                         const ControlRequest &request) const = 0;

  /// For the estimate of memory: about its entries at one time, beside so many of the state.
  virtual double size(double unknowns, unsigned int dimension) const = 0;

  /// Whether it has a use for the @p parameter with this path. Plugins look after their own.
  virtual bool reads(const std::string &parameter) const
  {
    return parameter != "Time/Stored states" &&
           (parameter != "Objective/Smoothness cost" || is_source_field());
  }

  /// Collective in space, if it is a function on the domain: a quadrature on its points.
  virtual std::vector<double> weights(const Discretization &space,
                                      const ControlRequest &request) const;

  /// Whether it is B u in the equation, with a u that depends on time.
  virtual bool enters_as_source() const { return true; }

  /// Whether the state of a linear equation is an affine function of it.
  virtual bool enters_linearly() const { return true; }

  /// Whether Output/Fields can show it, and its adjoint.
  virtual bool is_a_field() const { return true; }

  /// If so, a run has a Fit in place of a Case.
  virtual bool is_constant_in_time() const { return false; }

  /// Collective, for those kinds. It refers to @p problem. Throws ExcInput.
  virtual std::unique_ptr<Fit> make_fit(const FitProblem &problem) const;

  /// For the estimate of memory: the further sets of matrices that it keeps, with no solver.
  virtual unsigned int n_further_models() const { return 0; }

  /// Whether Control/Region has a meaning for it.
  virtual bool takes_region() const { return true; }

  /// Whether, without a region, it is a source with any values on the whole domain.
  virtual bool is_source_field() const { return false; }

  /// If it is a list of functions of time alone, their number. Its data then come as such a list.
  virtual unsigned int n_amplitudes() const { return 0; }

  /// If not empty, fields.h5 holds the control's own values under this name, beside its field.
  virtual std::string array_name() const { return ""; }

  /// Collective: Optimizer::entry_scales, if its entries may differ in their units.
  virtual std::optional<Trajectory<DistributedVector>> entry_scales(const Case & /*problem*/) const
  {
    return std::nullopt;
  }
};

/// Whether the path of a @p parameter begins with one of these texts.
bool starts_with_one_of(const std::string &parameter, std::initializer_list<const char *> starts);
} // namespace pintoc::internal
