"""Sensor files: what is read from them, what is refused, and what is written of the fit."""
import math
import subprocess
import unittest

import numpy as np
from measurements import GRID, MESH, QUIET, FitTest, cosine
from program import SOURCE

DECAY = ("Problem/Constants=k=0.1", "Problem/Diffusivity=k", "Problem/Initial state=cos(pi*x)",
         "Control/Type=parameters", "Control/Parameters=k", "Optimizer/Maximum iterations=0", *QUIET)
LISTED = "Objective/Sensors=left: 0.25; right: 0.875"
# The time, the place and the value of each reading in the files below.
KNOWN = ((0.1, 0.25, 0.5), (0.1, 0.875, -1.5), (0.7, 0.875, 2.25), (1, 0.25, 0.125))
J = sum((cosine(t, x) - value)**2 for t, x, value in KNOWN) / 2


class Sensors(FitTest):
    def read(self, content, *overrides):
        return self.run_model(1, *GRID, *DECAY, f"Objective/Sensor file={self.write('log.csv', content)}", *overrides)

    def refuse_file(self, words, content, *overrides, **options):
        self.refuse_model(words, 1, *DECAY, *(overrides or GRID),
                          f"Objective/Sensor file={self.write('log.csv', content)}", **options)

    def test_values_between_points_and_steps(self):
        times, places = (0, 0.013, 0.25, 0.777, 1), (0, 0.137, 0.5, 0.961, 1)
        data = self.readings(lambda t, x: cosine(t, x) + 0.1, times, places, 0.2)
        for space, ranks, tolerance in ((GRID, 1, 1e-7), (GRID, 3, 1e-7), (MESH, 1, 1e-4),
                                        ((*MESH, "Parallel/Space ranks=2"), 4, 1e-4)):
            summary = self.run_model(1, *space, *DECAY, data, ranks=ranks)
            expected = [cosine(t, x) for t in times for x in places]
            np.testing.assert_allclose(self.column("fitted"), expected, atol=tolerance)
            np.testing.assert_allclose(np.abs(self.column("residual")), 0.1, atol=tolerance)
            np.testing.assert_allclose(self.column("rms_in_sigmas", "fit-by-sensor.csv"), 0.5, atol=5 * tolerance)
            self.assert_close(summary["objective"], 25 * 0.25 / 2, 20 * tolerance)
            self.assertEqual(summary["readings"], 25)

    def test_each_boundary_of_a_grid(self):
        places = ((0.137, 0.82), (0.99, 0.31), (0.5, 0.05))
        for boundary, wave in (("periodic", math.sin), ("dirichlet", math.sin), ("neumann", math.cos)):
            def state(t, x, y):
                return math.exp(-2 * math.pi**2 * t) * wave(2 * math.pi * x) * wave(4 * math.pi * y)

            self.run_model(2, *DECAY, "Domain/Lengths=1", f"Domain/Boundary={boundary}", "Space/Points=8",
                           f"Problem/Initial state={wave.__name__}(2*pi*x)*{wave.__name__}(4*pi*y)",
                           self.readings(state, (0, 0.0625), places), "Parallel/Space ranks=2", ranks=2)
            np.testing.assert_allclose(self.column("residual"), 0, atol=1e-5)

    def test_layouts_and_dialects(self):
        files = {
            "rows": ("t,x,value\n0.1,0.25,0.5\n0.1,0.875,-1.5\n0.7,0.875,2.25\n1,0.25,0.125\n",),
            "any order": ("Value,X,Time\n0.125,0.25,1\n,0.5,0.5\n2.25,0.875,0.7\n0.5,0.25,0.1\n-1.5,0.875,0.1",),
            "named rows": ("t,sensor,value\n0.1,left,0.5\n0.1,right,-1.5\n0.7,right,2.25\n1,left,0.125\n", LISTED),
            "columns": ("t,left,right\n0.1,0.5,-1.5\n0.7,,2.25\n1,0.125,\n", LISTED),
            "marks": ("t,left,right\n0.1,0.5,-1.5\n0.4,NaN,#N/A\n0.7,-9999,2.25\n1,0.125,NA\n", LISTED),
            "European": ('\ufeff"Time [s]";"right [K]";"left [K]"\r\n0,1;-1,5;0,5\r\n0,7;2,25;\r\n1;;0,125\r\n;;\r\n',
                         LISTED),
            "Unicode": ("t\tleft\tright\n0.1\t0.5\t-1.5\n0.7\t\t2.25\n1\t0.125\t\n".encode("utf-16"), LISTED),
        }
        for name, file in files.items():
            with self.subTest(name):
                summary = self.read(*file)
                self.assertEqual(summary["readings"], 4)
                self.assert_close(summary["objective"], J, 1e-7)

    def test_sigmas(self):
        wide = "t,left,right\n0.1,0.5,-1.5\n0.7,,2.25\n1,0.125,\n"
        self.assert_close(self.read(wide, LISTED, "Objective/Sensor sigma=0.5")["objective"], 4 * J, 1e-7)
        expected = sum(((cosine(t, x) - value) / (2 if x < 0.5 else 0.1))**2 for t, x, value in KNOWN) / 2
        self.assert_close(self.read(wide, LISTED, "Objective/Sensor sigma=2; 0.1")["objective"], expected, 1e-7)
        own = "t,left,sigma_left,right,sigma_right\n0.1,0.5,2,-1.5,0.1\n0.7,,,2.25,0.1\n1,0.125,2,,\n"
        self.assert_close(self.read(own, LISTED)["objective"], expected, 1e-7)
        self.refuse_file(["Objective/Sensor sigma", "no effect"], own, *GRID, LISTED, "Objective/Sensor sigma=1")

    def test_nothing_is_dropped_silently(self):
        for space in (GRID, MESH):
            self.refuse_file(["log.csv:3", "1.25", "outside"], "t,x,value\n0.1,0.5,1\n0.2,1.25,1\n", *space, ranks=2)
        self.refuse_file(["Objective/Sensors", "'far'", "outside"], "t,near,far\n0.1,1,1\n", *MESH,
                         "Objective/Sensors=near: 0.5; far: -0.1")
        self.refuse_file(["log.csv:2", "t = 1.5", "1 more", "Problem/End time"], "t,x,value\n1.5,0.5,1\n-1,0.5,1\n")
        self.refuse_file(["log.csv:3", "sigma"], "t,x,value,sigma\n0.5,0.5,1,1\n0.6,0.5,1,0\n")
        self.refuse_file(["log.csv:2", "no x"], "t,x,value\n0.5,,1\n")
        self.refuse_file(["log.csv:2", "warm"], "t,x,value\n0.5,0.5,warm\n")
        self.refuse_file(["no reading"], "t,x,value\n0.5,0.5,\n")
        self.refuse_file(["'right'"], "t,left,rigth\n0.5,1,1\n", *GRID, LISTED)
        self.refuse_file(["Objective/Sensors"], "t,left,right\n0.5,1,1\n")
        warnings = " ".join(self.read("t,left,right,spare\n0.5,1,,3\n", LISTED)["warnings"])
        self.assertIn("not read: spare", warnings)
        self.assertIn("no reading: right", warnings)

    def test_names_stay_text(self):
        names = ['=1+1', '+A', '-B', '@C', '007', 'MARCH1', 'say "hi", <b>', 'Düse $^$']
        rows = "".join(f'"{name.replace(chr(34), 2 * chr(34))}",{k / 11},{k / 11},1\n' for k, name in enumerate(names))
        self.read("sensor,t,x,value\n" + rows)
        for table in ("fit.csv", "fit-by-sensor.csv"):
            self.assertCountEqual([row["sensor"] for row in self.rows(table)],
                                  ["'" + name for name in names[:6]] + names[6:])
        subprocess.run([SOURCE / "scripts/plot", self.output, "-o", self.output / "fit.svg"], check=True,
                       capture_output=True)
        self.assertIn("Measured minus fitted", (self.output / "fit.svg").read_text())

    def test_many_readings(self):
        data = self.readings(cosine, np.linspace(0, 1, 500), np.linspace(0, 1, 200))
        summary = self.run_model(1, *GRID, *DECAY, "Problem/Constants=k=0.3", "Optimizer/Maximum iterations=20", data)
        self.assertEqual(summary["readings"], 100000)
        self.assert_close(summary["parameters"]["k"], 0.1, 1e-6)


if __name__ == "__main__":
    unittest.main()
