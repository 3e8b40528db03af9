"""Data from files, and results as h5py, VTK and the plotting script read them."""
import json
import math
import shutil
import sys
import unittest
from xml.etree import ElementTree

import h5py
import numpy as np
from vtkmodules import vtkIOXML
from vtkmodules.util.numpy_support import vtk_to_numpy

from program import EXAMPLES, SOURCE, ProgramTest

AT_START = "Optimizer/Maximum iterations=0"
ELEMENTS = ("Space/Backend=finite element", "Space/Degree=3", "Space/Refinements=3, 4")


class Reading(ProgramTest):
    def arrays(self, name, **arrays):
        with h5py.File(self.directory / name, "w") as file:
            for key, values in arrays.items():
                file[key] = values
        return self.directory / name

    def test_multilinear_data_give_what_their_expressions_give(self):
        plane = ("Problem/Dimension=2", "Domain/Lengths=1, 2", "Domain/Boundary=neumann", AT_START)
        axes = {"time": [0, 0.3, 1], "x": [0, 0.5, 0.6, 1], "y": [0, 2]}
        t, x, y = np.meshgrid(*axes.values(), indexing="ij")
        fields = {"target": t * x + y, "state": 1 + x * y + t, "control": t * y - x}
        rows = np.column_stack([array.ravel() for array in (y, t, x, *fields.values())])
        np.savetxt(self.directory / "data.csv", rows, header="y,t,x," + ",".join(fields), delimiter=",")
        self.arrays("data.h5", **axes, **fields)
        for backend in ((), ELEMENTS[:2] + ("Space/Refinements=1",)):
            expected = self.solve(self.small, *plane, *backend, "Objective/Target=t*x + y", "Problem/Initial state=1 + x*y",
                                  "Control/Initial guess=t*y - x")
            for name in ("data.csv", "data.h5"):
                summary = self.solve(self.small, *plane, *backend, "Objective/Target model=file", f"Objective/Target file={name}",
                                     f"Problem/Initial state file={name}", f"Control/Initial guess file={name}",
                                     "Parallel/Space ranks=2", ranks=4)
                for key in ("objective", "gradient_norm"):
                    self.assert_close(summary[key], expected[key], 1e-10)

    def test_a_result_starts_a_run_at_another_resolution(self):
        amplitudes = (EXAMPLES / "heaters.prm", "Space/Refinements=0, 1", "Optimizer/Gradient tolerance=1e-3")
        mesh = (EXAMPLES / "bracket.prm", "Space/Refinements=0", "Time/Steps=4")
        for case, finer, gain in (((self.small, "Space/Points=32"), ("Space/Points=64", "Time/Steps=7", "Time/Node family=lobatto"), 0.01),
                                  (amplitudes, ("Time/Steps=30",), 0.05), (mesh, ("Space/Refinements=1", "Time/Steps=6"), 0.1)):
            with self.subTest(case):
                optimum = self.solve(*case, ranks=2)
                guess = f"Control/Initial guess file={shutil.copy(self.output / 'fields.h5', self.directory)}"
                self.assert_close(self.solve(*case, guess, AT_START)["objective"], optimum["objective"], 1e-7)
                cold = self.solve(*case, *finer, AT_START)
                self.assertLess(self.solve(*case, *finer, guess, AT_START)["gradient_norm"], gain * cold["gradient_norm"])

    def test_paths_start_from_the_parameter_file(self):
        self.write("case/data/u.csv", "t;first;second\n0;0;1,5\n1;3;1,5\n")
        case = self.write("case/a.prm", self.small.read_text() + "subsection Control\nset Initial guess file = data/u.csv\nend\n")
        summary = self.solve(case, AT_START, "Control/Type=amplitudes", "Control/Shapes=1; x", "Control/Exact=3*t; 1.5")
        self.assertLess(summary["control_error"], 1e-14)
        self.assertLess(self.solve(self.output / "parameters.prm")["control_error"], 1e-14)

    def test_faults_in_data_name_the_parameter_the_file_and_the_cause(self):
        x = [0, 4]
        for words, path in (
                (["shape (3)", "(2)"], self.arrays("a.h5", x=x, values=[1, 2, 3])),
                (["not finite"], self.arrays("b.h5", x=x, values=[1, np.nan])),
                (["must rise or fall"], self.arrays("c.h5", x=[0, 4, 2], values=[1, 2, 3])),
                (["a, b", "variable"], self.arrays("d.h5", x=x, a=x, b=x)),
                (["not HDF5"], self.write("e.h5", "t,x\n")), (["No such file"], self.directory / "f.csv"),
                (["g.csv:3:", "'two'"], self.write("g.csv", "x,value\n0,1\n4,two\n"))):
            with self.subTest(path.name):
                self.refuse(["Control/Initial guess file", path.name, *words], self.small, f"Control/Initial guess file={path}", ranks=2)
        short = self.arrays("h.h5", time=[0, 0.9], values=x)
        self.refuse(["Objective/Target file", "cover t"], self.small, "Objective/Target model=file", f"Objective/Target file={short}", ranks=3)
        self.refuse(["Objective/Target file", "Target model"], self.small, f"Objective/Target file={short}")

    def test_json_parameter_files(self):
        case = {"problem": {"Dimension": 1, "End_20time": {"value": "1", "default_value": ""}, "Constants": ["k=2*3", "c=-20"],
                            "Initial state": "c*sin(x)"},
                "Domain": {"Lengths": [math.pi], "Boundary": "Dirichlet"},
                "Objective": {"Control cost": "1d-1", "Target": "(k + 5)*(t - 2)*sin(x)"},
                "Space": {"Points": [4, 8.0]}, "Time/Steps": 4.0, "Time": {"Warm start": True}, "Output": {"Fields": []}}
        text = json.dumps(case, indent=1)
        for content in (text, text.encode("utf-16"), "// Götschel\r\n".encode("latin-1") + text.replace("\n", "\r\n").encode()):
            self.assert_close(self.solve(self.write("case.json", content))["objective"], 17 * math.pi / 12, 1e-9)
        for words, content in (([":3:", "Did you mean 'Time/Steps'"], '{\n"Time": {\n"Stesp": 4}}'),
                               ([":2:", ":1"], '{"Time/Steps": 4,\n"Time": {"Steps": 5}}'),
                               ([":1:", "expected"], '{"Objective/Control cost": 0,5}'),
                               (["nest"], '{"a":' * 100_000), (["larger than"], " " * 2_000_000)):
            self.refuse(["case.json", *words], self.write("case.json", content))


class Writing(ProgramTest):
    @staticmethod
    def optimum(name, t, x):
        return {"state": 10 * (t - 2), "adjoint": t - 1, "control": 10 * (t - 1), "target": 11 * (t - 2)}[name] * np.sin(x)

    def test_h5py_and_vtk_read_the_optimum(self):
        readers = {"vti": vtkIOXML.vtkXMLImageDataReader, "vtu": vtkIOXML.vtkXMLUnstructuredGridReader,
                   "pvtu": vtkIOXML.vtkXMLPUnstructuredGridReader}
        for settings, ranks, rows in ((("Time/Node family=lobatto",), 3, 9), (ELEMENTS, 1, 13), ((*ELEMENTS, "Parallel/Space ranks=2"), 4, 13)):
            self.solve(self.small, *settings, ranks=ranks)
            with h5py.File(self.output / "fields.h5") as file:
                self.assertEqual((file.attrs["format"], len(file["time"]), file["time"][0], file["time"][-1]), (1, rows, 0, 1))
                for name in ("state", "adjoint", "control", "target"):
                    np.testing.assert_allclose(file[name], self.optimum(name, file["time"][:][:, None], file["points"][:, 0]), atol=1e-4)
            for frame in ElementTree.parse(self.output / "fields.pvd").iter("DataSet"):
                reader = readers[frame.get("file").split(".")[-1]]()
                reader.SetFileName(str(self.output / frame.get("file")))
                reader.Update()
                data = reader.GetOutput()
                x = np.array([data.GetPoint(i)[0] for i in range(data.GetNumberOfPoints())])
                self.assertGreaterEqual(len(x), 8)
                for name in ("state", "adjoint", "control"):
                    np.testing.assert_allclose(vtk_to_numpy(data.GetPointData().GetArray(name)),
                                               self.optimum(name, float(frame.get("timestep")), x), atol=1e-4)

    def test_the_figure_in_each_dimension(self):
        figure = self.directory / "figure.svg"
        for case, titles in (((self.small,), ["State", "Target", "Control"]), ((self.small, "Output/Fields="), []),
                             ((EXAMPLES / "heaters.prm", "Space/Refinements=0", "Optimizer/Maximum iterations=1"), ["Amplitudes"]),
                             ((EXAMPLES / "bracket.prm", AT_START), ["State, t = 1"]),
                             ((EXAMPLES / "heat.prm", "Space/Points=4, 4, 8", AT_START), ["z = 0.5"])):
            self.solve(*case)
            self.launch(SOURCE / "scripts/plot", self.output, "--output", figure, program=sys.executable)
            for title in ("Convergence", "Iterations per solve", *titles):
                self.assertIn(title, figure.read_text(encoding="utf-8"))
        self.launch(SOURCE / "scripts/plot", self.directory, program=sys.executable, status=2)
        self.assertIn("history.csv", self.printed)

    def test_the_parameter_reference_is_current(self):
        self.launch("--print-reference")
        self.assertEqual(self.printed, (SOURCE / "doc/parameters.md").read_text(encoding="utf-8"),
                         "run: build/bin/pintoc --print-reference > doc/parameters.md")


if __name__ == "__main__":
    unittest.main()
