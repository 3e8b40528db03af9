"""The files that a run leaves."""
import base64
import csv
import math
import struct
import unittest
from xml.etree import ElementTree

from program import SMALL, ProgramTest


def read_image(path):
    """The points of a .vti file, and its arrays by name."""
    image = ElementTree.parse(path).find("ImageData")
    origin, spacing = ([float(w) for w in image.get(key).split()] for key in ("Origin", "Spacing"))
    nx, ny, nz = (int(word) + 1 for word in image.get("WholeExtent").split()[1::2])
    points = [[o + h * n for o, h, n in zip(origin, spacing, (i, j, k))]
              for k in range(nz) for j in range(ny) for i in range(nx)]
    return points, {array.get("Name"): struct.unpack(f"Q{len(points)}d", base64.b64decode(array.text))[1:]
                    for array in image.iter("DataArray")}


class Output(ProgramTest):
    def frames(self):
        return [(float(entry.get("timestep")), *read_image(self.output / entry.get("file")))
                for entry in ElementTree.parse(self.output / "fields.pvd").iter("DataSet")]

    def test_the_time_series_holds_the_optimum(self):
        self.solve(self.small, "Time/Steps=9")
        self.solve(self.small, ranks=3)
        self.assertEqual(len(list((self.output / "fields").iterdir())), 5)
        frames = self.frames()
        self.assertEqual([frame[0] for frame in frames], [0, 0.25, 0.5, 0.75, 1])
        for t, points, arrays in frames:
            amplitudes = {"state": 10 * (t - 2), "adjoint": t - 1, "control": 10 * (t - 1), "target": 11 * (t - 2)}
            self.assertEqual(arrays.keys(), amplitudes.keys())
            for name, amplitude in amplitudes.items():
                for point, value in zip(points, arrays[name]):
                    self.assertAlmostEqual(value, amplitude * math.sin(point[0]), delta=1e-6)

    def test_a_split_oblong_grid_is_written_in_order(self):
        for boundary in ("periodic", "neumann"):
            self.solve(self.small, "Problem/Dimension=3", "Domain/Lengths=1, 2, 3",
                       "Domain/Origin=-1, 0, 4", f"Domain/Boundary={boundary}",
                       "Space/Points=3, 6x4x5", "Objective/Target=x + 10*y + 100*z + t",
                       "Output/Fields=target", "Optimizer/Maximum iterations=0",
                       "Parallel/Space ranks=2", ranks=4)
            for t, points, arrays in self.frames():
                self.assertEqual(len(points), 120)
                for (x, y, z), value in zip(points, arrays["target"]):
                    self.assertAlmostEqual(value, x + 10 * y + 100 * z + t, delta=1e-10)

    def test_history_summary_and_progress_agree(self):
        summary = self.solve(self.small, "Output/Fields=", ranks=2)
        with open(self.output / "history.csv", encoding="utf-8") as file:
            rows = list(csv.DictReader(file))
        self.assertEqual([int(row["iteration"]) for row in rows], list(range(summary["iterations"] + 1)))
        for key in ("objective", "gradient_norm", "state_iterations", "adjoint_solves"):
            self.assertEqual(float(rows[-1][key]), summary[key])
        self.assertEqual(self.printed.count(f"{float(rows[0]['objective']):.11e}"), 1)
        self.assertEqual(summary["pde_solves"], summary["state_solves"] + summary["adjoint_solves"] + 2 * summary["iterations"])
        with open(self.output / "steps.csv", encoding="utf-8") as file:
            per_solve = sum(float(row["adjoint_iterations"]) for row in csv.DictReader(file))
        self.assert_close(per_solve * summary["adjoint_solves"], summary["adjoint_iterations"], 1e-5)
        self.assertGreater(summary["peak_memory_bytes"], 1e7)
        self.assertEqual(sorted(path.name for path in self.output.iterdir()),
                         ["history.csv", "parameters.prm", "steps.csv", "summary.json"])

    def test_the_saved_parameters_repeat_the_run_exactly(self):
        first = self.solve(self.small, "Objective/Control cost=0.0123456789012345", ranks=2)
        again = self.solve(self.output / "parameters.prm", ranks=2)
        for key in ("objective", "gradient_norm", "iterations", "state_iterations"):
            self.assertEqual(first[key], again[key])

    def test_where_the_results_go(self):
        self.launch(self.small)
        self.assertTrue((self.directory / "output/small/summary.json").exists())
        self.launch(self.write("a/b.prm", SMALL + "subsection Output\nset Directory = c d\nend\n"))
        self.assertTrue((self.directory / "a/c d/summary.json").exists())

    def test_validation_and_bad_input_leave_earlier_results_alone(self):
        self.assertIsNone(self.solve(self.small, flags=["--validate"]))
        summary = self.solve(self.small)
        self.assertEqual(self.refuse(["Target"], self.small, "Objective/Target=1/0"), summary)


if __name__ == "__main__":
    unittest.main()
