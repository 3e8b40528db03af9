#include "base/expression.h"

#include <pintoc/base/exceptions.h>
#include <pintoc/internal/base/text.h>

#include "base/compiled_formula.h"
#include "base/excerpt.h"
#include "base/point_formula.h"

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

namespace pintoc::internal
{
namespace
{
constexpr std::size_t max_formula_length = 19'999, max_name_length = 100;
constexpr std::size_t max_constants = 10'000;

/// Spells a formula as the parser wants it: && for &, || for |, ^ for **, and no blank before "(".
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

/// Its message is the name.
struct UnknownName : std::runtime_error
{
  using std::runtime_error::runtime_error;
};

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

/// Throws ExcInput if a formula compares `material` with a number that no cell can have.
void check_materials(const FormulaGraph &graph, const FormulaGraph::Term term,
                     const MeshGroups &groups, const std::string &name)
{
  using Operation = FormulaGraph::Operation;
  for (const FormulaGraph::Term part : graph.parts_of(term))
    for (const unsigned int side : {0, 1})
    {
      const FormulaGraph::Node &node = graph[part], &other = graph[node.arguments[1 - side]];
      if (node.operation != Operation::equal || other.operation != Operation::constant ||
          !graph.is(node.arguments[side], Operation::variable, FormulaGraph::material))
        continue;
      const auto &names = groups.materials.names;
      const auto group = std::find_if(
        names.begin(), names.end(), [&](const auto &entry) { return entry.first == other.number; });
      AssertThrow(group != names.end(),
                  ExcInput(text(name, ": the mesh has no material ", other.number, ", only ",
                                groups.materials.listed(), ".")));
      AssertThrow(
        groups.hidden_materials.count(group->first) == 0,
        ExcInput(
          text(name, ": cells of the group ", GroupList{{*group}}.listed(),
               " are also in another, which is their material. Put each cell into one group.")));
    }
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
    check_new_name(name, constant);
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

std::set<std::string> words_in(const std::string &formula)
{
  std::set<std::string> words;
  std::string word;
  for (const unsigned char letter : formula + " ")
    if (std::isalpha(letter) != 0 || letter == '_' || (!word.empty() && std::isdigit(letter) != 0))
      word += static_cast<char>(letter);
    else if (!word.empty())
      words.insert(std::exchange(word, ""));
  return words;
}

std::set<std::string> constants_that_follow(const std::string &list, std::set<std::string> names)
{
  for (const std::string &definition : split_definitions(list))
    for (const std::string &word : words_in(definition.substr(definition.find('=') + 1)))
      if (names.count(word) > 0)
        names.insert(trimmed(definition.substr(0, definition.find('='))));
  return names;
}

std::string with_constants_set(const std::string &list, const std::map<std::string, double> &values)
{
  std::vector<std::string> definitions = split_definitions(list);
  for (std::string &definition : definitions)
    if (const auto found = values.find(trimmed(definition.substr(0, definition.find('='))));
        found != values.end())
      definition = found->first + "=" + exact_text(found->second);
  return joined(definitions, ", ");
}

void check_new_name(const std::string &name, const std::string &word)
{
  static const std::set<std::string> variables = {"x", "y", "z", "t", "state"};
  AssertThrow(is_identifier(word), ExcInput(text(name, ": '", excerpt(word, 40),
                                                 "' is not a name of letters, digits and _.")));
  AssertThrow(word.size() <= max_name_length,
              ExcInput(text(name, ": '", excerpt(word, 40), "' is longer than ", max_name_length,
                            " letters.")));
  AssertThrow(variables.count(word) == 0 && !FormulaGraph::arity(word),
              ExcInput(text(name, ": '", word, "' is the name of a variable or function.")));
}

struct Expression::Parser
{
  /// Defining only the names that are used keeps the cost of a formula apart from their number.
  void define_names(const Vocabulary &vocabulary, const bool with_state,
                    const unsigned int component)
  {
    for (unsigned int d = 0; d < vocabulary.dimension; ++d)
      variables[std::string(1, "xyz"[d])] = d;
    variables["t"] = FormulaGraph::time;
    if (with_state)
      variables["state"] = FormulaGraph::first_state + component;
    for (unsigned int k = 0; with_state && k < vocabulary.components.size(); ++k)
      variables[vocabulary.components[k]] = FormulaGraph::first_state + k;
    if (vocabulary.groups && vocabulary.constants.count("material") == 0)
      variables["material"] = FormulaGraph::material;

    const std::set<std::string> words = words_in(formula);
    for (const std::string &word : words)
      if (const auto found = vocabulary.constants.find(word); found != vocabulary.constants.end())
        constants[word] = found->second;
    if (variables.count("material") > 0)
      for (const auto &[number, group] : vocabulary.groups->materials.names)
        if (const std::string word = as_identifier(group); words.count(word) > 0)
          define_group(word, number, words.count("material") > 0);
    n_components = vocabulary.n_components();
  }

  void define_group(const std::string &word, const unsigned int number, const bool is_compared)
  {
    const bool is_taken =
      constants.count(word) + variables.count(word) > 0 || FormulaGraph::arity(word);
    if (!is_taken)
      constants[word] = number;
    AssertThrow(!is_taken || !is_compared,
                ExcInput(text(name, ": '", word, "' names the mesh's group ", number,
                              ", and also a constant, variable or function. Rename one of them.")));
  }

  /// Throws SyntaxError, or UnknownName.
  FormulaGraph::Term read_into(FormulaGraph &graph)
  {
    const auto meaning_of = [&](const std::string &word)
    {
      if (const auto constant = constants.find(word); constant != constants.end())
        return graph.constant(constant->second);
      if (variables.count(word) == 0)
        throw UnknownName(word);
      used.insert(word);
      return graph.variable(variables[word]);
    };
    return graph.parse(formula, meaning_of);
  }

  std::string explain_unknown(const std::string &word, const Vocabulary &vocabulary) const
  {
    if (word == "material")
      return "'material' needs a FiniteElementProblem::mesh, and a FiniteElementBackend.";
    std::vector<std::string> known;
    for (unsigned int number = 0; number < FormulaGraph::first_state + n_components; ++number)
      for (const auto &variable : variables)
        if (variable.second == number)
          known.push_back(variable.first);
    return "'" + excerpt(word, max_name_length) + "' is unknown. Besides functions, it may use " +
           alternatives(word, known, vocabulary.constants) +
           (vocabulary.groups
              ? " The mesh's materials are " + vocabulary.groups->materials.listed() + "."
              : "");
  }

  std::string name, formula;
  unsigned int n_components = 1;
  std::optional<PointFormula> program;

  /// Each variable's number in a FormulaGraph.
  std::map<std::string, unsigned int> variables;
  std::map<std::string, double> constants = {{"pi", M_PI}, {"_pi", M_PI}, {"_e", M_E}};
  std::set<std::string> used;
};

Expression::Expression(const std::string &name, const std::string &formula,
                       const Vocabulary &vocabulary, const bool with_state,
                       const unsigned int component)
  : parser(std::make_shared<Parser>())
{
  const auto refusal = [&](const std::string &cause)
  { return ExcInput(name + ": cannot read '" + excerpt(formula, 200) + "': " + cause); };
  AssertThrow(!trimmed(formula).empty(), ExcInput(name + ": an expression is needed."));
  AssertThrow(formula.size() <= max_formula_length,
              refusal(text("it is longer than ", max_formula_length, " characters.")));
  AssertThrow(!has_assignment(formula), refusal("write == to compare."));

  parser->name = name;
  parser->formula = respelled(formula);
  parser->define_names(vocabulary, with_state, component);
  FormulaGraph graph;
  graph.multiplies_by_inverses = false;
  try
  {
    const FormulaGraph::Term term = parser->read_into(graph);
    parser->program.emplace(graph, term, FormulaGraph::first_state + parser->n_components);
    if (parser->used.count("material") > 0)
      check_materials(graph, term, *vocabulary.groups, name);
  }
  catch (const SyntaxError &error)
  {
    throw refusal(error.what());
  }
  catch (const UnknownName &unknown)
  {
    throw refusal(parser->explain_unknown(unknown.what(), vocabulary));
  }
}

double Expression::operator()(const Position &position, const double time, const double state) const
{
  PointFormula &program = *parser->program;
  std::copy(position.begin(), position.end(), &program.variable(0));
  program.variable(FormulaGraph::time) = time;
  program.variable(FormulaGraph::first_state) = state;
  return program.value();
}

bool Expression::depends_on_position() const
{
  return parser->used.count("x") + parser->used.count("y") + parser->used.count("z") +
           parser->used.count("material") >
         0;
}

bool Expression::depends_on_time() const
{
  return parser->used.count("t") > 0;
}

bool Expression::depends_on_state() const
{
  return std::any_of(parser->used.begin(), parser->used.end(),
                     [&](const std::string &name)
                     { return parser->variables.at(name) >= FormulaGraph::first_state; });
}

ScalarField Expression::as_field() const
{
  ScalarField field{*this, depends_on_position(), depends_on_time(), parser->name};
  if (!field.depends_on_position && !field.depends_on_time && field({}, 0) == 0)
    field.value = nullptr;
  field.depends_on_material = parser->used.count("material") > 0;
  if (field.depends_on_material)
    field.value_at_site = [copy = *this](const Site &site, const double time)
    {
      copy.parser->program->variable(FormulaGraph::material) = site.material;
      return copy(site.position, time);
    };
  return field;
}

Coefficient Expression::as_coefficient() const
{
  FormulaGraph graph;
  const FormulaGraph::Term term = parser->read_into(graph);
  return compiled(graph, term, parser->n_components, parser->name);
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
