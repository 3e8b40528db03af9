"""What the manual says of the code itself: its examples compile, and its parts keep their order."""
import json
import os
import re
import shlex
import unittest
from pathlib import Path

from program import SOURCE, ProgramTest

INCLUDE = SOURCE / "include/pintoc"
# Each part may use those before it.
PARTS = ("compatibility", "base", "optimization", "equation", "step", "time", "control", "inverse", "rol", "space",
         "spectral", "sparse", "matrices", "fem", "io", "driver")


def files_of(part):
    """Without the headers that only forward a path of an earlier release."""
    directories = (INCLUDE / part, INCLUDE / "internal" / part, SOURCE / "source" / part)
    return [path for directory in directories for path in directory.rglob("*.*") if "namespace" in path.read_text()]


class Sources(ProgramTest):
    def test_the_examples_in_the_headers_compile(self):
        headers = [path for path in sorted(INCLUDE.glob("*/*.h")) if not path.name.endswith(".template.h")]
        lines = [f'#include "{path}"' for path in (*headers, SOURCE / "tests/package/example_context.h")]
        n_examples = 0
        for header in headers:
            text = header.read_text()
            for example in re.finditer(r"@code\n(.*?)\n *\* @endcode", text, re.DOTALL):
                n_examples += 1
                first_line = text.count("\n", 0, example.start(1)) + 1
                lines += [f"namespace pintoc::examples {{ void example_{n_examples}() {{",
                          f'#line {first_line} "{header}"', re.sub(r"(?m)^ *\*", "", example[1]), "}}"]
        self.assertEqual(n_examples, sum(header.read_text().count("@code") for header in headers))
        self.assertGreater(n_examples, 30)

        units = json.loads((Path(os.environ["PINTOC_BUILD"]) / "compile_commands.json").read_text())
        words = shlex.split(next(unit["command"] for unit in units if unit["file"].endswith("tutorial/heat.cc")))
        self.launch(*words[1:words.index("-o")], "-Wno-unused", "-fsyntax-only",
                    self.write("examples.cc", "\n".join(lines)), program=words[0])

    def test_each_part_uses_only_those_before_it(self):
        for place, part in enumerate(PARTS):
            self.assertTrue(files_of(part), part)
            for path in files_of(part):
                used = re.findall(r'#include (?:<pintoc/(?:internal/)?|")(\w+)/', path.read_text())
                self.assertLessEqual(set(used), set(PARTS[:place + 1]), path)

    def test_the_differences_between_installations_are_in_one_place(self):
        for part in PARTS[1:]:
            for path in files_of(part):
                self.assertNotRegex(path.read_text(), r"DEAL_II_\w*VERSION_GTE|[ET]petra|get_communicator\(", path)

    def test_only_the_driver_names_parameters(self):
        path_of_parameter = r"\b(Problem|Domain|Objective|Control|Space|Time|Optimizer|Parallel|Output)/[A-Z]"
        for part in PARTS[:-1]:
            for path in files_of(part):
                # The reader of --set shows the syntax by an example.
                if path.stem != "parameter_file":
                    self.assertNotRegex(path.read_text(), path_of_parameter, path)

    def test_the_driver_translates_each_member_that_a_message_names(self):
        table = (SOURCE / "source/driver/settings/parameter_names.cc").read_text()
        # No parameter file can lead to these.
        for_callers_only = {"TimeGrid::breakpoints", "TimeGrid::step_size", "TimeGrid::local_steps",
                            "ControlSpace::pointwise", "Component::reaction", "FiniteElementProblem::diffusivity",
                            "FiniteElementProblem::component_boundaries"}
        for part in PARTS[:-1]:
            # The driver does not check the functions of pintoc's own backends.
            for path in (path for path in files_of(part) if not path.stem.endswith("_check")):
                for literal in re.findall(r'"((?:[^"\\\n]|\\.)*)"', path.read_text()):
                    for member in set(re.findall(r"\b[A-Z]\w+::\w+", literal)) - for_callers_only:
                        self.assertIn(f'"{member}', table, path)


if __name__ == "__main__":
    unittest.main()
