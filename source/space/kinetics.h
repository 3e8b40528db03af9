#pragma once

#include <pintoc/space/component.h>
#include <pintoc/space/reaction.h>

#include <memory>

namespace pintoc::internal
{
/**
 * A reaction f and its Jacobian J at fixed points. Each array of values has all points of the first
 * component, then those of the second, and so on. The functions work in place on their last one.
 */
class Kinetics
{
public:
  /// J at all points, in a form of the implementation's own.
  using Slopes = std::vector<double>;

  virtual ~Kinetics() = default;

  virtual void evaluate(double time, double *y) = 0;
  virtual void linearize(double time, Slopes &slopes, double *y) = 0;
  virtual void multiply(const Slopes &slopes, bool transposed, double *z) = 0;

  /// The change of J^T p as y moves along z. It uses up @p y.
  virtual void curve(double time, double *y, const double *z, double *p) = 0;

  /// Solves c y + gamma f(y) = c y* + gamma f(previous): see Equation::solve_reaction.
  virtual void solve(double time, double gamma, const double *previous, bool lagged, double *y) = 0;

  /// The same with J or its transpose.
  virtual void solve_linear(const Slopes &slopes, bool transposed, double gamma,
                            const double *previous, double *p) = 0;

  /// The diagonal of J.
  virtual void diagonal(double time, double *y) = 0;

  /// How many derivatives it has.
  unsigned int order = 2;
};

/// Where a Kinetics works.
struct ReactionPoints
{
  /// The points of one component, and their positions if the reaction reads them.
  std::size_t size;
  std::vector<Position> positions;

  /// c for each value, or empty if that is 1.
  std::vector<double> capacities;
};

/// The reactions of an equation or a system.
struct Reactions
{
  /// Throws ExcInput if both arguments have one. Those that depend on the material are left out.
  Reactions(const std::vector<Component> &components, Reaction single);

  bool exist() const { return single.value || !by_component.empty(); }
  bool depend_on_position() const;

  /// Only if they exist().
  std::unique_ptr<Kinetics> at(ReactionPoints points) const;

  Reaction single;

  /// Empty unless a system has a reaction.
  std::vector<Coefficient> by_component;
};

/// The same function of one state, which must not depend on the material.
Reaction as_reaction(const Coefficient &f);

std::unique_ptr<Kinetics> system_kinetics(std::vector<Coefficient> reactions,
                                          ReactionPoints points);
} // namespace pintoc::internal
