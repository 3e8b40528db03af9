#include "base/expression.h"

#include <pintoc/base/exceptions.h>
#include <pintoc/internal/base/text.h>

#include "base/excerpt.h"

#include <muParser.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <set>
#include <utility>

namespace pintoc::internal
{
namespace
{
/// These two limits are muParser's.
constexpr std::size_t max_formula_length = 19'999, max_name_length = 100;
constexpr std::size_t max_constants = 10'000;

/// On a grid, a factor such as sin(2 pi x) meets the same few arguments again and again.
template <double (*function)(double)>
double remembered(const double x)
{
  struct Entry
  {
    std::uint64_t argument = 0;
    double value = function(0);
  };
  thread_local std::vector<Entry> table(1 << 12);
  std::uint64_t bits = 0;
  std::memcpy(&bits, &x, sizeof(x));
  Entry &entry = table[bits * 0x9e3779b97f4a7c15 >> 52];
  if (entry.argument != bits)
    entry = {bits, function(x)};
  return entry.value;
}

/// The functions and operators that deal.II's FunctionParser adds to muParser's own.
void add_functions(mu::Parser &parser)
{
  parser.DefineFun("sin", remembered<std::sin>);
  parser.DefineFun("cos", remembered<std::cos>);
  parser.DefineFun(
    "if", +[](double test, double yes, double no) { return test != 0 ? yes : no; });
  parser.DefineFun(
    "pow", +[](double base, double power) { return std::pow(base, power); });
  parser.DefineFun(
    "int", +[](double x) { return std::round(x); });
  parser.DefineFun(
    "ceil", +[](double x) { return std::ceil(x); });
  parser.DefineFun(
    "floor", +[](double x) { return std::floor(x); });
  parser.DefineFun(
    "cot", +[](double x) { return 1 / std::tan(x); });
  parser.DefineFun(
    "csc", +[](double x) { return 1 / std::sin(x); });
  parser.DefineFun(
    "sec", +[](double x) { return 1 / std::cos(x); });
  parser.DefineFun(
    "log", +[](double x) { return std::log(x); });
  parser.DefineFun(
    "erf", +[](double x) { return std::erf(x); });
  parser.DefineFun(
    "erfc", +[](double x) { return std::erfc(x); });
}

/// Spells a formula as muParser wants it: && for &, || for |, ^ for **, no blank before "(".
std::string respelled(const std::string &formula)
{
  std::string result;
  for (const char letter : with_c_exponents(formula))
  {
    while (letter == '(' && !result.empty() && (result.back() == ' ' || result.back() == '\t'))
      result.pop_back();
    const bool repeated = !result.empty() && result.back() == letter;
    if (letter == '*' && repeated)
      result.back() = '^';
    else if (letter != '&' && letter != '|')
      result += letter;
    else if (!repeated)
      result.append(2, letter);
  }
  return result;
}

bool has_assignment(const std::string &formula)
{
  const std::string padded = " " + formula + " ";
  for (std::size_t i = 1; i + 1 < padded.size(); ++i)
    if (padded[i] == '=' && padded[i + 1] != '=' &&
        std::string("<>=!").find(padded[i - 1]) == std::string::npos)
      return true;
  return false;
}

/// Splits at the commas outside parentheses.
std::vector<std::string> split_definitions(std::string list)
{
  int depth = 0;
  for (char &letter : list)
  {
    depth += static_cast<int>(letter == '(') - static_cast<int>(letter == ')');
    if (letter == ',' && depth == 0)
      letter = '\n';
  }
  return split(list, '\n');
}

bool is_identifier(const std::string &name)
{
  return !name.empty() && std::isdigit(static_cast<unsigned char>(name[0])) == 0 &&
         std::all_of(name.begin(), name.end(),
                     [](const unsigned char c) { return std::isalnum(c) != 0 || c == '_'; });
}

/// Defining only these keeps the cost of a formula apart from the number of constants.
void define_used_constants(mu::Parser &engine, const std::string &formula,
                           const std::map<std::string, double> &constants)
{
  engine.DefineConst("pi", M_PI);
  std::string word;
  for (const unsigned char letter : formula + " ")
    if (std::isalpha(letter) != 0 || letter == '_' || (!word.empty() && std::isdigit(letter) != 0))
      word += static_cast<char>(letter);
    else if (const auto found = constants.find(std::exchange(word, "")); found != constants.end())
      engine.DefineConst(found->first, found->second);
}

/// What a formula may use in place of the unknown name @p typed.
std::string alternatives(const std::string &typed, std::vector<std::string> variables,
                         const std::map<std::string, double> &constants)
{
  constexpr std::size_t max_listed = 20;
  std::vector<std::string> names = std::move(variables);
  for (const auto &constant : constants)
    names.push_back(constant.first);
  if (constants.count("pi") == 0)
    names.emplace_back("pi");
  if (names.size() <= max_listed)
    return joined(names, ", ") + ".";
  return text(joined({names.begin(), names.begin() + max_listed}, ", "), " and ",
              names.size() - max_listed, " more.", suggestion(typed, names));
}

std::map<std::string, double> evaluate_constants(const std::string &name, const std::string &list)
{
  Vocabulary earlier{0, {}};
  mu::Parser functions;
  add_functions(functions);
  const std::set<std::string> variables = {"x", "y", "z", "t", "state"};
  const std::vector<std::string> definitions = split_definitions(list);
  AssertThrow(definitions.size() <= max_constants,
              ExcInput(text(name, ": there are ", definitions.size(), ", and the limit is ",
                            max_constants, ".")));
  for (const std::string &definition : definitions)
  {
    const std::size_t equals = definition.find('=');
    const std::string constant = trimmed(definition.substr(0, equals));
    AssertThrow(equals != std::string::npos && is_identifier(constant),
                ExcInput(text(name, ": '", excerpt(definition, 100),
                              "' is not of the form name=value. Commas separate the constants; "
                              "write decimals with a point.")));
    AssertThrow(constant.size() <= max_name_length,
                ExcInput(text(name, ": '", excerpt(constant, 40), "' is longer than ",
                              max_name_length, " letters.")));
    AssertThrow(variables.count(constant) + functions.GetFunDef().count(constant) == 0,
                ExcInput(text(name, ": '", constant, "' is the name of a variable or function.")));
    const Expression formula(name, definition.substr(equals + 1), earlier);
    const double value = formula({}, 0);
    AssertThrow(
      !formula.depends_on_time() && std::isfinite(value),
      ExcInput(text(name, ": '", excerpt(definition, 100), "' is not a finite constant.")));
    const auto [entry, is_new] = earlier.constants.emplace(constant, value);
    AssertThrow(is_new || entry->second == value,
                ExcInput(text(name, ": '", constant, "' is given two different values.")));
  }
  return earlier.constants;
}
} // namespace

struct Expression::Parser
{
  std::string name;
  mu::Parser engine;
  Position position{};
  double time = 0, state = 0;
  std::set<std::string> used;
};

Expression::Expression(const std::string &name, const std::string &formula,
                       const Vocabulary &vocabulary, const bool with_state)
  : parser(std::make_shared<Parser>())
{
  const auto refusal = [&](const std::string &cause)
  { return ExcInput(name + ": cannot read '" + excerpt(formula, 200) + "': " + cause); };
  AssertThrow(!trimmed(formula).empty(), ExcInput(name + ": an expression is needed."));
  AssertThrow(formula.size() <= max_formula_length,
              refusal(text("it is longer than ", max_formula_length, " characters.")));
  AssertThrow(!has_assignment(formula), refusal("write == to compare."));

  parser->name = name;
  mu::Parser &engine = parser->engine;
  std::vector<std::string> known;
  const auto define = [&](const std::string &variable, double &value)
  {
    engine.DefineVar(variable, &value);
    known.push_back(variable);
  };
  try
  {
    add_functions(engine);
    for (unsigned int d = 0; d < vocabulary.dimension; ++d)
      define(std::string(1, "xyz"[d]), parser->position[d]);
    define("t", parser->time);
    if (with_state)
      define("state", parser->state);
    define_used_constants(engine, formula, vocabulary.constants);
    engine.SetExpr(respelled(formula));
    engine.Eval();
    AssertThrow(engine.GetNumResults() == 1,
                refusal("a comma only separates a function's arguments. Write decimals with a "
                        "point, as in 0.5."));
    for (const auto &variable : engine.GetUsedVar())
      parser->used.insert(variable.first);
  }
  catch (const mu::ParserError &error)
  {
    const std::string token = trimmed(error.GetToken());
    if (error.GetCode() == mu::ecUNASSIGNABLE_TOKEN && is_identifier(token))
      throw refusal("'" + excerpt(token, max_name_length) +
                    "' is unknown. Besides functions, it may use " +
                    alternatives(token, known, vocabulary.constants));
    throw refusal(error.GetMsg().substr(0, 200));
  }
}

double Expression::operator()(const Position &position, const double time, const double state) const
{
  parser->position = position;
  parser->time = time;
  parser->state = state;
  return parser->engine.Eval();
}

bool Expression::depends_on_position() const
{
  return parser->used.count("x") + parser->used.count("y") + parser->used.count("z") > 0;
}

bool Expression::depends_on_time() const
{
  return parser->used.count("t") > 0;
}

ScalarField Expression::as_field() const
{
  ScalarField field{*this, depends_on_position(), depends_on_time(), parser->name};
  if (!field.depends_on_position && !field.depends_on_time && field({}, 0) == 0)
    field.value = nullptr;
  return field;
}

std::map<std::string, double> parse_constants(const std::string &name, const std::string &list)
{
  // Several parts of a run ask for the same list.
  thread_local std::pair<std::string, std::map<std::string, double>> last;
  if (list != last.first)
    last = {list, evaluate_constants(name, list)};
  return last.second;
}
} // namespace pintoc::internal
