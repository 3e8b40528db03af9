"""Input is understood as it was meant, or refused by name."""
import math
import unittest

from program import SMALL, ProgramTest


class Refusals(ProgramTest):
    def test_each_mistake_names_its_parameter(self):
        for overrides in (
                ["Time/Steps=-4"], ["Time/Steps=2.5"], ["Time/Steps=99999999999"],
                ["Time/Nodes=2, 3, 5"], ["Time/Nodes=5, 3"], ["Time/Nodes=2, 99"],
                ["Time/Nodes=1, 3", "Time/Node family=lobatto"], ["Time/Tolerance=0"],
                ["Time/Tolerance=nan"], ["Time/Warm start=perhaps"], ["Time/Sweeper=euler"],
                ["Space/Points=8, 4"], ["Space/Points=4, 8x8"], ["Space/Points=4,,8"],
                ["Space/Points="], ["Problem/Dimension=4"], ["Problem/End time=0"],
                ["Problem/End time="], ["Problem/Initial state=sin(x)*y"],
                ["Problem/Initial state=sqrt(x - 1)"], ["Problem/Constants=a=0,5"],
                ["Problem/Diffusivity=1 + x"], ["Problem/Diffusivity=-1"],
                ["Problem/Reaction/Gamma=2"], ["Domain/Lengths=1, 2"], ["Domain/Boundary="],
                ["Problem/Reaction/Coefficients=", "Problem/Reaction/Model=polynomial"],
                ["Problem/Reaction/Derivative=2*state + 0.001", "Problem/Reaction/Model=expression",
                 "Problem/Reaction/Expression=state^2"],
                ["Objective/Control cost=0,1"], ["Objective/Time quadrature=trapezoid"],
                ["Objective/Freeze time=0.5"], ["Objective/Terminal target=x"],
                ["Control/Initial guess=0,5*x"], ["Control/Exact=1/(t - 1)"],
                ["Control/Initial fraction of exact=1", "Control/Exact="],
                ["Optimizer/Inexact solves=sometimes"], ["Parallel/Space ranks=2"],
                ["Output/Fields=state, speed"]):
            with self.subTest(overrides):
                summary = self.refuse([overrides[0].split("=")[0] + ":"], self.small, *overrides)
                self.assertIsNone(summary)

    def test_a_fault_that_one_rank_finds_stops_all(self):
        self.refuse(["Objective/Target", "not a number"], self.small,
                    "Objective/Target=sqrt(0.9 - t)", ranks=3)
        self.refuse(["missing.prm"], "missing.prm", ranks=3)
        self.refuse(["Space ranks"], self.small, "Parallel/Space ranks=2", ranks=2)

    def test_faults_in_a_file_come_with_their_line(self):
        for old, new, words in (
                ("set Steps = 4", "set Stesp = 4", [":21:", "Did you mean 'Time/Steps'"]),
                ("set Steps = 4", "set Steps = 4\nset Steps = 5", [":22:", ":21"]),
                ("set Steps = 4", "Steps = 4", [":21:", "cannot read"]),
                ("set Steps = 4", "set Dimension = 1", ["Did you mean 'Problem/Dimension'"]),
                ("set Steps = 4", "include bad.prm", ["deeply"]),
                ("dirichlet", "dirichlett", [":8:", "Did you mean 'dirichlet'"]),
                ("-20*sin(x)", "-20*sin(", [":4:", "Problem/Initial state"]),
                ("1e-9\nend", "1e-9", ["Optimizer is not closed"]),
                ("1e-9\nend", "1e-9\nend\nend", [":28:", "closes no subsection"])):
            with self.subTest(new):
                self.refuse(words, self.write("bad.prm", SMALL.replace(old, new)))

    def test_the_command_line(self):
        for arguments in ([], ["--frobnicate"], [self.small, "--set"], [self.small, "--set", "Steps"],
                          [self.small, self.small], [self.small, "--resume"], [self.directory]):
            self.launch(*arguments, status=2)
        self.launch("--version", ranks=2)
        self.assertEqual(self.printed.count("pintoc "), 1)

    def test_a_run_too_large_for_the_machine(self):
        self.refuse(["memory"], self.small, "Space/Points=4, 1000000000", "Time/Steps=1000000")


class Spellings(ProgramTest):
    def test_files_as_people_save_and_type_them(self):
        commented = "# Götschel\n" + SMALL
        self.write("parts/time.prm", "set Steps = 4\n")
        for name, content in {
                "byte-order mark": commented.encode("utf-8-sig"),
                "UTF-16": commented.encode("utf-16"),
                "UTF-16 without a mark": commented.encode("utf-16-be"),
                "Latin-1": commented.encode("latin-1"),
                "CRLF": SMALL.replace("\n", "\r\n"),
                "CR": SMALL.replace("\n", "\r"),
                "blanks": SMALL.replace(" ", " \t\u00a0").replace("\n", " \n"),
                "case": SMALL.replace("set End time", "SET END TIME").replace("dirichlet", "Dirichlet"),
                "yes": SMALL.replace("true", "Yes"),
                "Fortran": SMALL.replace("1e-1\n", "1D-1\n").replace("-20", "-2d1"),
                "continuation": SMALL.replace("11*", "11 \\\n *"),
                "repetition": SMALL + SMALL,
                "include": SMALL.replace("set Steps = 4", "include parts/time.prm")}.items():
            with self.subTest(name):
                summary = self.solve(self.write("variant.prm", content))
                self.assert_close(summary["objective"], 17 * math.pi / 12, 1e-10)

    def test_the_printed_parameters_are_a_file_to_start_from(self):
        self.launch("--print-parameters")
        self.refuse(["Problem/Dimension", "must be set"], self.write("all.prm", self.printed))


if __name__ == "__main__":
    unittest.main()
