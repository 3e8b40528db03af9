#include <pintoc/driver/run.h>
#include <pintoc/internal/base/text.h>

#include "driver/settings/data_file.h"
#include "io/array_writer.h"
#include "io/sampled_field.h"
#include "io/text_file.h"
#include "support/checks.h"

#include <unistd.h>

#include <fstream>
#include <random>

using namespace pintoc;

struct Scratch
{
  Scratch() { std::filesystem::create_directory(directory); }
  ~Scratch()
  {
    std::error_code ignored;
    std::filesystem::remove_all(directory, ignored);
  }
  Scratch(const Scratch &) = delete;
  Scratch &operator=(const Scratch &) = delete;

  std::filesystem::path write(const std::string &name, const std::string &content) const
  {
    std::ofstream(directory / name, std::ios::binary) << content;
    return directory / name;
  }

  static std::string read(const std::filesystem::path &path)
  {
    std::ostringstream content;
    content << std::ifstream(path, std::ios::binary).rdbuf();
    return content.str();
  }

  ScalarField field(const std::string &table) const
  {
    return internal::sampled_field(
      "Data", internal::read_samples({write("data.csv", table), 1, "", "target", 0}, MPI_COMM_SELF),
      1);
  }

  std::filesystem::path square_arrays() const
  {
    internal::ArrayWriter file(directory / "data.h5", MPI_COMM_SELF, 1);
    const std::array<double, 4> numbers = {0, 1, 2, 3};
    for (const char *axis : {"time", "x"})
      file.declare<double>(axis, {2});
    file.declare<double>("values", {2, 2});
    file.open();
    for (const char *axis : {"time", "x"})
      file.write(axis, {0}, {2}, numbers.data());
    file.write("values", {0, 0}, {2, 2}, numbers.data());
    file.commit();
    return directory / "data.h5";
  }

  /// The warnings once the file has been evaluated at these positions, at t = 0 and t = 1.
  static std::vector<std::string> warnings(const std::filesystem::path &path,
                                           const std::vector<double> &positions,
                                           const bool is_needed_everywhere = true)
  {
    internal::DataFile data("Objective", "Target", "target");
    data.file = path;
    data.is_needed_everywhere = is_needed_everywhere;
    data.load({}, {true}, 0, MPI_COMM_SELF);
    for (const double x : positions)
      for (const double time : {0., 1.})
        data.fields[0]({x, 0, 0}, time);
    return data.warnings(MPI_COMM_SELF);
  }

  /// Validates mutants of a file. Each must pass or be refused as bad input, and some of each.
  void mutate(const std::string &name, const std::string &original, const RunOptions &options,
              const unsigned int count, const bool binary = false) const
  {
    static const std::vector<std::string> pieces = {",",
                                                    ";",
                                                    "\"",
                                                    "\\",
                                                    "{",
                                                    "}",
                                                    "[",
                                                    "]",
                                                    "(",
                                                    "\n",
                                                    "-",
                                                    "=",
                                                    "#",
                                                    ":",
                                                    "\t",
                                                    "0",
                                                    "1e308",
                                                    "nan",
                                                    "99999999999",
                                                    "end\n",
                                                    "\xFF\xFE",
                                                    "\\u12",
                                                    std::string(1, '\0')};
    std::mt19937 random(count);
    unsigned int refused = 0;
    for (unsigned int k = 0; k < count; ++k)
    {
      std::string mutant = original;
      for (unsigned int edits = 1 + random() % 3; edits > 0 && !mutant.empty(); --edits)
      {
        const std::size_t place = random() % mutant.size(), length = random() % 12;
        const unsigned int kind = binary ? 0 : random() % 8;
        if (kind < 2)
          mutant[place] = static_cast<char>(random());
        else if (kind < 4)
          mutant.erase(place, k % 16 == 0 ? std::string::npos : length);
        else
          mutant.insert(place, kind < 7 ? pieces[random() % pieces.size()]
                                        : mutant.substr(random() % mutant.size(), 4 * length));
      }
      write(name, mutant);
      std::ostream silent(nullptr);
      try
      {
        run_case(options, MPI_COMM_SELF, silent);
      }
      catch (const ExcInput &)
      {
        ++refused;
      }
      catch (const std::exception &error)
      {
        BOOST_ERROR("mutant " << k << " of " << name << ": " << error.what());
      }
    }
    BOOST_TEST((refused > 0 && refused < count));
  }

  RunOptions validation(const std::string &name,
                        const std::vector<std::string> &overrides = {}) const
  {
    write("case.prm", prm);
    return {directory / name, overrides, directory / "out", true};
  }

  std::filesystem::path directory =
    std::filesystem::temp_directory_path() / ("pintoc-readers-" + std::to_string(getpid()));
  std::string prm =
    "subsection Problem\n set Dimension = 1\n set End time = 1\n set Constants = k=2*3\n"
    " set Source = k*sin(x) # a comment\nend\nsubsection Domain\n set Lengths = 1\n"
    " set Boundary = neumann\nend\nsubsection Objective\n set Control cost = 1d-3\nend\n"
    "subsection Space\n set Points = 4, 8\nend\nsubsection Time\n set Steps = 2\nend\n";
  /// 0.5 + x + 2 t + 4 x t.
  std::string csv = "t,x,value\n0,0,0.5\n0,1,1.5\n1,0,2.5\n1,1,7.5\n";
};

BOOST_FIXTURE_TEST_SUITE(readers, Scratch)

BOOST_AUTO_TEST_CASE(tables_as_people_save_them_give_the_same_function)
{
  const std::string titled = "Samples of x over t\n2026\nx [m]\tTime "
                             "(s)\tT\xB0\n1\t1\t7.5\n0\t0\t.5\n0\t1\t2.5\n1\t0\t1.5\n";
  const std::string quoted = R"("t","x","note","target"
0,0,"a, b","0,5"
0,1,,"1,5"
1,0,c,"2,5"
1,1,,"7,5")";
  for (const std::string &table : std::vector<std::string>{
         csv, "\xEF\xBB\xBFT , X , Value\r\n0 , 0 , 5d-1\r\n0,1,+1.5\r\n1,0,2.5\r\n1,1,7.5",
         "Probe 7; x in m\nsep=;\n\nt;x;value;\n0;0;0,5;\n;;;\n0;1;1,5;\n1;0;2,5;\n\n1;1;7,5;\n",
         titled, "t,x,T\ns,m,K\n0,0,0.5\n0,1,1.5\n1,0,2.5\n1,1,7.5\n",
         "# t x y\n0  0  0.5\n0  1  1.5\n# later\n1  0  2.5\n1  1  7.5\n1 1 7.5\n", quoted,
         "\tt\tx\tvalue\n0\t0\t0\t0.5\n1\t0\t1\t1.5\n2\t1\t0\t2.5\n3\t1\t1\t7.5\n"})
    BOOST_TEST(field(table)({0.25, 0, 0}, 0.5) == 2.25, table);
}

BOOST_AUTO_TEST_CASE(ambiguous_tables_are_refused_with_line_and_cause)
{
  for (const auto &entry : std::vector<std::pair<std::string, std::string>>{
         {csv + "1,1,8\n", "data.csv:6: line 5 has another value at x = 1, t = 1"},
         {csv + "2,1,8\n", "no row for x = 0, t = 2"},
         {csv + "2,0,0,5\n", "data.csv:6: it has 4 cells"},
         {csv + "2,0,nan\n", "data.csv:6: 'nan' in column 'value'"},
         {csv + "2,0,\n", "data.csv:6: '' in column 'value'"},
         {"x;value\n0;0,5\n1;1.500\n",
          "data.csv:3: numbers have a point in line 3 and a comma in line 2"},
         {"x,a,b\n0,1,2\n", "but a, b"},
         {"0,1\n1,2\n", "no header"},
         {"value,x\n0,0\n#N/A,1\n2,2\n", "data.csv:3: '#N/A'"},
         {"x target other\n0 1 2\n1 7\n", "data.csv:3: it has 2 cells"},
         {"t,x,value\n", "no numbers"}})
    testing::check_refusal<ExcInput>(entry.second, [&] { field(entry.first); });
  testing::check_refusal<ExcInput>("cover t from 0 to 1", [&] { field(csv)({}, 1.1); });
  testing::check_refusal<ExcInput>("cover x from 0 to 1", [&] { field(csv)({2.5, 0, 0}, 0); });
}

BOOST_AUTO_TEST_CASE(scattered_samples_reproduce_a_plane)
{
  const auto plane = [](const Position &x) { return 1 + 2 * x[0] - 3 * x[1]; };
  std::mt19937 random(3);
  const auto anywhere = [&]() -> Position
  {
    return {static_cast<double>(random() % 1000) / 1e3, static_cast<double>(random() % 1000) / 1e3,
            0};
  };
  internal::Samples samples;
  for (unsigned int i = 0; i < 200; ++i)
    samples.values.push_back(plane(samples.points.emplace_back(anywhere())));
  const ScalarField fitted = internal::sampled_field("Data", samples, 2);
  for (unsigned int i = 0; i < 200; ++i)
  {
    const Position point = anywhere();
    BOOST_TEST(std::abs(fitted(point, 0) - plane(point)) < 1e-4);
    BOOST_TEST(std::abs(fitted(samples.points[i], 0) - samples.values[i]) < 1e-13);
  }
  testing::check_refusal<ExcInput>("no samples near", [&] { fitted({3, 3, 0}, 0); });
}

BOOST_AUTO_TEST_CASE(samples_interpolate_alike_in_any_units)
{
  using internal::exact_text;
  std::mt19937 random(7);
  const auto fraction = [&] { return static_cast<double>(random()) / std::mt19937::max(); };
  internal::Samples cloud;
  for (unsigned int i = 0; i < 200; ++i)
  {
    cloud.points.push_back({fraction(), fraction(), 0});
    cloud.values.push_back(1 + fraction());
  }
  const ScalarField unscaled = internal::sampled_field("Data", cloud, 2);
  for (const double length : {1e-15, 1., 1e15})
    for (const double duration : {1e-15, 1e15})
      for (const double size : {1e-15, 1e15})
      {
        std::string table = "t,x,value\n";
        for (const double t : {0., 0.3, 1.})
          for (const double x : {0., 0.001, 1.})
            table += exact_text(t * duration) + "," + exact_text(x * length) + "," +
                     exact_text(size * (0.5 + x + 2 * t + 4 * x * t)) + "\n";
        const ScalarField grid = field(table);
        BOOST_TEST(std::abs(grid({0.25 * length, 0, 0}, 0.5 * duration) / size - 2.25) < 1e-14);
        testing::check_refusal<ExcInput>("cover t", [&] { grid({}, 1.01 * duration); });

        internal::Samples scaled = cloud;
        for (Position &point : scaled.points)
          point = {point[0] * length, point[1] * length, 0};
        for (double &value : scaled.values)
          value *= size;
        const ScalarField fitted = internal::sampled_field("Data", scaled, 2);
        for (unsigned int i = 0; i < 20; ++i)
        {
          const double x = fraction(), y = fraction();
          BOOST_TEST(std::abs(fitted({x * length, y * length, 0}, 0) / size -
                              unscaled({x, y, 0}, 0)) < 1e-9);
        }
        testing::check_refusal<ExcInput>("no samples near", [&] { fitted({3 * length, 0, 0}, 0); });
      }
}

BOOST_AUTO_TEST_CASE(a_sliver_of_the_samples_gives_a_warning)
{
  const auto wide = write("wide.csv", "x [mm],value\n0,0\n1000,1\n");
  const std::vector<std::string> found = warnings(wide, {0, 1});
  BOOST_TEST_REQUIRE(found.size() == 1U);
  BOOST_TEST(
    found[0].rfind(
      "Objective/Target file: its samples cover x from 0 to 1000 (mm), but only those from 0 to 1 ",
      0) == 0U);
  BOOST_TEST(warnings(wide, {0, 100}).size() == 1U);
  BOOST_TEST(warnings(wide, {0, 250}).empty());
  BOOST_TEST(warnings(wide, {1}).empty());
  BOOST_TEST(warnings(wide, {0, 1}, false).empty());
  BOOST_TEST(warnings(write("long.csv", "t,value\n0,0\n60,1\n"), {0, 1}, false).size() == 1U);
}

BOOST_AUTO_TEST_CASE(a_choice_between_two_meanings_gives_a_warning)
{
  const std::vector<std::string> found =
    warnings(write("marks.csv", "x;value\n0;1.000\n1;1.150\n"), {0, 1});
  BOOST_TEST_REQUIRE(found.size() == 1U);
  BOOST_TEST(found[0].find("'1.000' may be a decimal mark") != std::string::npos);
  const std::vector<std::string> of_gap =
    warnings(write("gap.csv", "x,value\n0,20\n0.5,-9999\n1,21\n"), {0, 1});
  BOOST_TEST_REQUIRE(of_gap.size() == 1U);
  BOOST_TEST(of_gap[0].find("line 3 holds -9999") != std::string::npos);
  const std::vector<std::string> of_order = warnings(square_arrays(), {0, 1});
  BOOST_TEST_REQUIRE(of_order.size() == 1U);
  BOOST_TEST(of_order[0].find("read as 'values(t, x)'") != std::string::npos);
}

BOOST_AUTO_TEST_CASE(mutated_parameter_files_pass_or_are_refused)
{
  mutate("mutant.prm", prm, validation("mutant.prm"), 1500);
  mutate("mutant.json",
         R"json({"Problem": {"Dimension": 1, "End time": 1.0, "Source": "2*sin(x)"},
 "Domain": {"Lengths": [1], "Boundary": "neumann"}, "Objective": {"Control cost": 1e-3},
 "Space": {"Points": [4, 8]}, "Time": {"Steps": {"value": "2"}, "Warm start": true}})json",
         validation("mutant.json"), 1501);
}

BOOST_AUTO_TEST_CASE(mutated_data_files_pass_or_are_refused)
{
  const auto with_data = [&](const std::string &name)
  { return validation("case.prm", {"Control/Initial guess file=" + (directory / name).string()}); };
  mutate("mutant.csv", csv, with_data("mutant.csv"), 1502);
  mutate("mutant.h5", read(square_arrays()), with_data("mutant.h5"), 400, true);
}

BOOST_AUTO_TEST_CASE(a_mutated_checkpoint_is_refused)
{
  RunOptions options =
    validation("case.prm", {"Output/Checkpoint interval=1", "Optimizer/Maximum iterations=1"});
  options.validate = false;
  std::ostream silent(nullptr);
  run_case(options, MPI_COMM_SELF, silent);
  options.validate = options.resume = true;
  const std::string original = read(directory / "out/checkpoint.h5");
  std::mt19937 random(5);
  for (unsigned int k = 0; k < 200; ++k)
  {
    std::string mutant = original;
    char &letter = mutant[k < 60 ? k : random() % mutant.size()];
    letter = static_cast<char>(letter ^ (1 << random() % 8));
    write("out/checkpoint.h5",
          k % 10 == 9 ? original.substr(0, random() % original.size()) : mutant);
    testing::check_refusal<ExcInput>("damaged", [&] { run_case(options, MPI_COMM_SELF, silent); });
  }
}

BOOST_AUTO_TEST_SUITE_END()
