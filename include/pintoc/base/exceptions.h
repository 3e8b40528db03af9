#pragma once

#include <deal.II/base/exceptions.h>

#include <ostream>
#include <string>
#include <utility>

namespace pintoc
{
/// Base of pintoc's exceptions. what() is the message alone, fit to show to a user.
class Error : public dealii::ExceptionBase
{
public:
  explicit Error(std::string message) : message(std::move(message)) {}

  const char *what() const noexcept override { return message.c_str(); }
  void print_info(std::ostream &out) const override { out << "    " << message << '\n'; }

private:
  std::string message;
};

/// A setting or an argument is wrong. Thrown on all ranks.
class ExcInput : public Error
{
public:
  using Error::Error;
};

/// A function that the method needs was left empty.
class ExcMissingFunction : public ExcInput
{
public:
  explicit ExcMissingFunction(const std::string &name)
    : ExcInput("The function '" + name + "' is needed but was not provided.")
  {
  }
};

/**
 * An equation could not be solved. Solvers in time throw it on all ranks. An implicit solve may
 * throw it on all space ranks of one time rank to give up the current step.
 */
class ExcSolveFailed : public Error
{
public:
  using Error::Error;
};

/// Thrown on all ranks by a hook, to have an optimizer stop where it can go on later.
class ExcInterrupted : public Error
{
public:
  using Error::Error;
};

/// A result could not be written. Thrown on all ranks.
class ExcWriteFailed : public Error
{
public:
  using Error::Error;
};
} // namespace pintoc
