#pragma once

#include <deal.II/base/exceptions.h>

#include <ostream>
#include <string>
#include <utility>

namespace pintoc
{
/**
 * The base of pintoc's exceptions.
 *
 * @code
 * try
 * {
 *   solver.solve(y);
 * }
 * catch (const Error &error)
 * {
 *   std::cerr << error.what() << '\n';
 * }
 * @endcode
 */
class Error : public dealii::ExceptionBase
{
public:
  /// @p message is one or more whole sentences.
  explicit Error(std::string message) : message(std::move(message)) {}

  /// The message alone, without a file name or a stack trace, and so fit to show to a user.
  const char *what() const noexcept override { return message.c_str(); }
  /// Prints the message, for deal.II's own reports.
  void print_info(std::ostream &out) const override { out << "    " << message << '\n'; }

private:
  std::string message;
};

/**
 * A setting or an argument is wrong, and the message names it.
 *
 * Constructors, the check() functions and run_case() throw it on all ranks, as long as all were
 * given the same settings. A function that does not communicate throws it on its own rank only:
 * examples are the access to a Trajectory and the evaluation of a ScalarField. If that happens
 * inside a solve, then SpaceTimeCommunicator::guarded() ends the job, so that no rank waits
 * forever.
 */
class ExcInput : public Error
{
public:
  using Error::Error;
};

/// A function that the method needs was left empty.
class ExcMissingFunction : public ExcInput
{
public:
  /// @p name is that of the member which should hold the function.
  explicit ExcMissingFunction(const std::string &name)
    : ExcInput("The function '" + name + "' is needed but was not provided.")
  {
  }
};

/**
 * An equation could not be solved. Pfasst and ReducedFunctional throw it on all ranks, and can be
 * used again afterwards. Your Equation::solve_implicit may throw it on all ranks of one space
 * group, to give up the current step.
 */
class ExcSolveFailed : public Error
{
public:
  using Error::Error;
};

/// Throw it on all ranks from ReducedFunctional::before_solve, to have an Optimizer stop early.
class ExcInterrupted : public Error
{
public:
  using Error::Error;
};

/// A result could not be written. run_case() throws it on all ranks.
class ExcWriteFailed : public Error
{
public:
  using Error::Error;
};
} // namespace pintoc
