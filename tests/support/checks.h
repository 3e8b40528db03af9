#pragma once

#include <boost/test/unit_test.hpp>

#include <string>

namespace pintoc::testing
{
/// Expects @p action to throw an Exception whose message contains @p words.
template <typename Exception, typename Action>
void check_refusal(const std::string &words, const Action &action)
{
  std::string message = "nothing was thrown";
  try
  {
    action();
  }
  catch (const Exception &error)
  {
    message = error.what();
  }
  BOOST_TEST(message.find(words) != std::string::npos, "'" << words << "' is not in: " << message);
}
} // namespace pintoc::testing
