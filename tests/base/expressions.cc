#include <pintoc/base/exceptions.h>

#include "base/expression.h"
#include "support/checks.h"

#include <cmath>

using namespace pintoc;

BOOST_AUTO_TEST_SUITE(base)

BOOST_AUTO_TEST_CASE(expressions_have_their_mathematical_values)
{
  const internal::Vocabulary words{2, internal::parse_constants("C", "k=2*3, a1d2=pow(k, 2)/2")};
  const std::vector<std::pair<std::string, double>> cases = {{"k", 6},
                                                             {"a1d2 + 1d2", 118},
                                                             {"-x^2 + y**2", 5},
                                                             {"cos (pi*x)", 1},
                                                             {"log(exp(t))", 0.5},
                                                             {"if(x <= 2 & y == 3, 7, 8)", 7},
                                                             {"if(x > 2 || y != 3, 7, 8)", 8}};
  for (const auto &[formula, value] : cases)
    BOOST_TEST(internal::Expression("E", formula, words)({2, 3, 0}, 0.5) == value,
               boost::test_tools::tolerance(1e-14));
}

BOOST_AUTO_TEST_CASE(doubtful_expressions_are_refused)
{
  const std::vector<std::pair<std::string, std::string>> cases = {
    {"0,5*x", "point"}, {"x*y", "'y' is unknown"}, {"if(x=1, 2, 3)", "=="},
    {"", "needed"},     {"sin(x", "cannot read"},  {"state", "'state' is unknown"}};
  for (const auto &entry : cases)
    testing::check_refusal<ExcInput>(entry.second,
                                     [&] { return internal::Expression("E", entry.first, {}); });
  for (const char *list : {"a=0,5", "x=1", "a=1, a=2", "a=t", "a=1/0", "sin=2", "2a=1", "a="})
    BOOST_CHECK_THROW(internal::parse_constants("C", list), ExcInput);
}

BOOST_AUTO_TEST_CASE(remembered_sines_are_those_of_the_library)
{
  const internal::Expression formula("f", "sin(x) - 2*cos(x)", {});
  for (unsigned int i = 0; i < 20'000; ++i)
    if (const double x = 0.01 * (i % 7001); formula({x, 0, 0}, 0) != std::sin(x) - 2 * std::cos(x))
      BOOST_ERROR("at " << x);
  BOOST_TEST(formula({}, 0) == -2);
}

BOOST_AUTO_TEST_SUITE_END()
