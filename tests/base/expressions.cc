#include <pintoc/base/exceptions.h>

#include "base/expression.h"
#include "support/checks.h"

#include <cmath>

using namespace pintoc;

BOOST_AUTO_TEST_SUITE(base)

BOOST_AUTO_TEST_CASE(expressions_have_their_mathematical_values)
{
  const internal::Vocabulary words{2, internal::parse_constants("C", "k=2*3, a1d2=pow(k, 2)/2")};
  const std::vector<std::pair<std::string, double>> cases = {
    {"k", 6},
    {"a1d2 + 1d2", 118},
    {"-x^2 + y**2", 5},
    {"cos (pi*x)", 1},
    {"log(exp(t))", 0.5},
    {"if(x <= 2 & y == 3, 7, 8)", 7},
    {"if(x > 2 || y != 3, 7, 8)", 8},
    {"if(0.3, 7, 8) + (0.5 && 0.1)", 8},
    {"2^y^x - 2^-x*4", 511},
    {"avg(x, y, 1) + min(y, x, 5)*ln(_e)", 4},
    {"x > y ? 1 : t > 1 ? 2 : 3", 3},
    {"floor((47 + x)/49) + 1e-999", 1}};
  for (const auto &[formula, value] : cases)
    BOOST_TEST(internal::Expression("E", formula, words)({2, 3, 0}, 0.5) == value,
               boost::test_tools::tolerance(1e-14));
}

BOOST_AUTO_TEST_CASE(the_deepest_and_longest_nesting_fits_on_the_stack)
{
  const auto repeated = [](const std::string &piece, const unsigned int count)
  {
    std::string all;
    for (unsigned int k = 0; k < count; ++k)
      all += piece;
    return all;
  };
  const std::string calls = repeated("abs(", 2499) + "x" + repeated(")", 2499);
  for (const std::string &formula :
       {calls, repeated("0?1:", 4999) + "-x", repeated("1?", 1875) + calls + repeated(":0", 1875)})
    BOOST_TEST(internal::Expression("E", formula, {1, {}})({-2, 0, 0}, 0) == 2);
}

BOOST_AUTO_TEST_CASE(doubtful_expressions_are_refused)
{
  const std::vector<std::pair<std::string, std::string>> cases = {
    {"0,5*x", "point"},
    {"x*y", "'y' is unknown"},
    {"if(x=1, 2, 3)", "=="},
    {"", "needed"},
    {"sin(x", "cannot read"},
    {"state", "'state' is unknown"},
    {"(0,5)", "point"},
    {"sin(0,5)", "sin takes 1"},
    {"2 x", "operator is missing"},
    {"x)", "closes no"},
    {"x*", "at its end"},
    {"sin x", "parentheses"},
    {"x ? 1", "':' is missing"},
    {"1e999", "too large"},
    {std::string(9000, '(') + "1" + std::string(9000, ')'), "nested"}};
  for (const auto &entry : cases)
    testing::check_refusal<ExcInput>(entry.second,
                                     [&] { return internal::Expression("E", entry.first, {}); });
  for (const char *list : {"a=0,5", "x=1", "a=1, a=2", "a=t", "a=1/0", "sin=2", "2a=1", "a="})
    BOOST_CHECK_THROW(internal::parse_constants("C", list), ExcInput);
}

BOOST_AUTO_TEST_CASE(compiled_formulas_agree_with_the_parser_and_with_difference_quotients)
{
  const internal::Vocabulary words{1, {{"k", 3}}};
  for (const char *formula :
       {"-state^2 + k*state^3 - 2^-state", "x*t/(1 + state)^2.5", "state^state", "exp(-k/state)*x",
        "sin(state)*cos(2*state) + tan(state/2)", "asin(state/2) + acos(state/3) + atan(state)",
        "sinh(state)/cosh(x*state) - tanh(state)", "log(state)*log10(state) + sqrt(state)",
        "abs(state - 1)^3 + max(state, 1)*min(x, state^2)",
        "if(state > 1 && x > 0, state^4, 1/state)", "state < 1 ? pow(state, 1.5) : erfc(state)"})
  {
    const internal::Expression parsed("E", formula, words, true);
    const Coefficient compiled = parsed.as_coefficient();
    const Coefficient &slope = compiled.derivative(0);
    const Site site{{0.7, 0, 0}};
    for (const double y : {0.4, 1.3})
    {
      BOOST_TEST_CONTEXT(formula << " at " << y)
      {
        constexpr double h = 1e-5;
        const auto quotient = [&](const Coefficient &f)
        { return (f.at(site, 2, {y + h}) - f.at(site, 2, {y - h})) / (2 * h); };
        BOOST_CHECK_CLOSE(compiled.at(site, 2, {y}), parsed(site.position, 2, y), 1e-11);
        BOOST_CHECK_CLOSE(slope.at(site, 2, {y}), quotient(compiled), 1e-4);
        BOOST_CHECK_CLOSE(slope.derivative(0).at(site, 2, {y}), quotient(slope), 1e-4);
      }
    }
  }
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
