"""Data files as other programs write them, and the limits on the size of input."""
import itertools
import json
import unittest

import h5py
import numpy as np

from program import SOURCE, ProgramTest

FIXTURES = SOURCE / "tests/driver/fixtures"
PLANE = ("Problem/Dimension=2", "Domain/Lengths=1, 2", "Domain/Boundary=neumann", "Optimizer/Maximum iterations=0")
LINE = ("Domain/Lengths=1", *PLANE[2:])
NOT_A_VARIABLE = "This is a netCDF dimension but not a netCDF variable."

# All axes have the same length, so that the shape does not tell their order.
AXES = {"time": np.array([0, 0.25, 1]), "x": np.array([0, 0.5, 1]), "y": np.array([0, 0.5, 2])}
# Linear interpolation reproduces this, and any exchange or reversal of axes changes it.
FORMULA = "1 + 2*t + 4*x + 8*y + 16*t*x"


def sampled(order, axes=AXES):
    grid = dict(zip(order, np.meshgrid(*(axes[name] for name in order), indexing="ij")))
    t, x, y = (grid.get(name, 0) for name in ("time", "x", "y"))
    return 1 + 2 * t + 4 * x + 8 * y + 16 * t * x


class FormatTest(ProgramTest):
    """Takes a file as the first guess, which the program compares with the exact control."""

    def assert_reads(self, path, formula=FORMULA, *overrides, box=PLANE, **options):
        summary = self.solve(self.small, *box, f"Control/Initial guess file={path}", f"Control/Exact={formula}",
                             *overrides, **options)
        self.assertLess(summary["control_error"], 1e-13)

    def assert_refuses(self, path, words, *overrides, box=PLANE, **options):
        self.refuse(["Control/Initial guess file", path.name, *words], self.small, *box,
                    f"Control/Initial guess file={path}", *overrides, **options)

    def arrays(self, **arrays):
        path = self.directory / "data.h5"
        with h5py.File(path, "w") as file:
            for name, values in arrays.items():
                file[name] = values
        return path

    def netcdf(self, order, values=None, axes=AXES, **attributes):
        """netCDF-4 stores dimensions as HDF5's dimension scales."""
        path = self.arrays(**axes, T=sampled(order, axes) if values is None else values)
        with h5py.File(path, "a") as file:
            file.attrs["_NCProperties"] = np.bytes_("version=2")
            file["T"].attrs.update(attributes)
            for index, name in enumerate(order):
                file[name].make_scale(name)
                file["T"].dims[index].attach_scale(file[name])
        return path

    def matlab(self, **arrays):
        """Version 7.3 has a user block, no vectors, and the axes of each array reversed."""
        path = self.directory / "data.mat"
        with h5py.File(path, "w", userblock_size=512) as file:
            for name, values in arrays.items():
                file[name] = np.atleast_2d(values).T
                file[name].attrs["MATLAB_class"] = np.bytes_("double")
        with path.open("r+b") as file:
            file.write(b"MATLAB 7.3 MAT-file")
        return path


class Arrays(FormatTest):
    def test_a_file_from_the_netcdf_library(self):
        # It holds T(time, y, x) as compressed and packed shorts, with a falling y and an unlimited time.
        self.assert_reads(FIXTURES / "packed.nc", ranks=2)

    def test_dimensions_tell_the_order_of_axes(self):
        for order in itertools.permutations(AXES):
            with self.subTest(order):
                self.assert_reads(self.netcdf(order))

    def test_labels_lengths_or_the_user_tell_it_too(self):
        path = self.arrays(**AXES, T=sampled(("y", "time", "x")))
        self.assert_reads(path, FORMULA, "Control/Initial guess variable=T(y, t, x)")
        with h5py.File(path, "a") as file:
            for dimension, label in zip(file["T"].dims, ("y", "time", "x")):
                dimension.label = label
        self.assert_reads(path)
        self.assert_refuses(path, ["'y' where 't' is stated"], "Control/Initial guess variable=T(t, x, y)")
        unequal = {"time": [0, 1], "x": [0, 0.5, 1], "y": [0, 0.5, 1, 2]}
        self.assert_reads(self.arrays(**unequal, T=sampled(("time", "y", "x"), unequal)))

    def test_groups(self):
        for group in ("", "run/", "grid/"):
            axes = {group + name: axis for name, axis in AXES.items()}
            self.assert_reads(self.arrays(**axes, **{"run/T": sampled(AXES)}))

    def test_groups_that_hold_themselves(self):
        path = self.arrays(**AXES, T=sampled(AXES))
        with h5py.File(path, "a") as file:
            for name in "abcd":
                file[name] = file["/"]
        self.assert_reads(path)

    def test_falling_axes(self):
        falling = {name: axis[::-1] for name, axis in AXES.items()}
        self.assert_reads(self.netcdf(("time", "y", "x"), axes=falling))
        self.assert_refuses(self.netcdf(AXES, axes=AXES | {"x": np.array([0, 1, 0.5])}), ["'x'", "rise or fall"])

    def test_a_coordinate_that_the_values_lack_is_ignored(self):
        self.assert_reads(self.netcdf(("y", "x")), "1 + 4*x + 8*y")

    def test_dimensions_that_are_no_coordinates(self):
        path = self.netcdf(("time", "y", "x"))
        self.assert_refuses(path, ["runs along 'y'"], box=LINE)
        with h5py.File(path, "a") as file:
            file["x"].attrs["NAME"] = np.bytes_(NOT_A_VARIABLE)
        self.assert_refuses(path, ["'x'", "no coordinate variable"])

    def test_packed_values(self):
        values = sampled(AXES)
        self.assert_reads(self.netcdf(AXES, (2 * (values - 20)).astype(">i2"), scale_factor=0.5, add_offset=20.))
        unsigned = (2 * values + 120).astype("u1").view("i1")
        self.assert_reads(self.netcdf(AXES, unsigned, scale_factor=0.5, add_offset=-60., _Unsigned="true"))

    def test_gaps_are_refused_with_their_place(self):
        for kind, mark, attributes, cause in (
                ("f8", -9999, {"_FillValue": -9999.}, "_FillValue"),
                ("f4", -999.9, {"missing_value": [-1, -999.9]}, "missing_value"),
                ("i2", -1, {"_FillValue": np.int16(-1), "scale_factor": 0.5}, "_FillValue"),
                ("f4", 9.969209968386869e36, {}, "never written"),
                ("i2", -32767, {}, "never written"),
                ("f8", 101, {"valid_range": [0., 100.]}, "valid range"),
                ("f8", np.nan, {"_FillValue": np.nan}, "not finite")):
            with self.subTest(kind=kind, mark=mark):
                values = sampled(AXES).astype(kind)
                values[2, 0, 1] = mark
                self.assert_refuses(self.netcdf(AXES, values, **attributes), ["'T'", "(2, 0, 1)", cause])
        self.assert_reads(self.netcdf(AXES, _FillValue=-9999., valid_min=0.))

    def test_the_fill_value_of_plain_hdf5(self):
        def half_written(**options):
            path = self.arrays(x=[0, 1, 2, 3])
            with h5py.File(path, "a") as file:
                file.create_dataset("value", (4,), "f8", chunks=(2,), **options)[:2] = [1, 3]
            return path
        self.assert_reads(half_written(), "1 + 2*x", box=LINE)
        self.assert_refuses(half_written(fillvalue=-9999), ["fill value -9999", "(2)"], box=LINE)

    def test_matlab(self):
        unequal = {"time": [0, 1], "x": [0, 0.5, 1], "y": [0, 0.5, 1, 2]}
        self.assert_reads(self.matlab(**unequal, T=sampled(("y", "x", "time"), unequal)))
        x, y = np.meshgrid(AXES["x"], AXES["y"])
        self.assert_reads(self.matlab(X=x, Y=y, T=1 + 4 * x + 8 * y), "1 + 4*x + 8*y")
        square = self.matlab(x=AXES["x"], y=AXES["y"], T=1 + 4 * x + 8 * y)
        self.assert_refuses(square, ["'T(x, y)'", "'T(y, x)'"], ranks=3)
        self.assert_reads(square, "1 + 4*x + 8*y", "Control/Initial guess variable=T(y, x)")

    def test_a_damaged_array_is_not_passed_over(self):
        path = self.arrays(x=[0, 1], value=[1, 2], other=[3, 4])
        with h5py.File(path) as file:
            header = h5py.h5o.get_info(file["value"].id).addr
        with path.open("r+b") as file:
            file.seek(header)
            file.write(b"?")
        self.assert_refuses(path, ["damaged"], box=LINE)
        self.assertNotIn("infinite loop", self.printed)

    def test_other_formats_are_named(self):
        for start, words in ((b"CDF\x01", ["netCDF-3", "nccopy"]), (b"MATLAB 5.0 MAT-file", ["-v7.3"]),
                             (b"PK\x03\x04", ["workbook"])):
            self.assert_refuses(self.write("data", start + bytes(200)), words)


class Tables(FormatTest):
    # 850 + 300 x + 1000 t.
    ROWS = ((0, 0, 850), (0, 1, 1150), (1, 0, 1850), (1, 1, 2150))

    def table(self, header, row):
        rows = (row.format(i=i, t=t, x=x, v=v) for i, (t, x, v) in enumerate(self.ROWS))
        return self.write("data.csv", "\r\n".join([header, *rows, ""]))

    def test_tables_that_have_one_meaning(self):
        for header, row in (
                (",t,x,temperature", "{i},{t},{x},{v}"),
                ("Unnamed: 0,index,t,x,temperature", "{i},{i},{t},{x},{v}"),
                ('"t" "x" "temperature"', '"r{i}" {t} {x} {v}'),
                ("id,t,x,T (K)", "{i},{t},{x},{v}"),
                ("  t  x  temperature", "{i} {t} {x} {v}"),
                ("time_s,x_m,T_degC", "{t},{x},{v}"),
                ("Time / s;x in m;T", "{t};{x};{v},0"),
                ('"TOA5","oven"\n"TIMESTAMP","RECORD","t","x","T"\n"TS","RN","s","m","K"\n"","","","","Avg"',
                 '"2024-05-01 12:00:0{t}",{i},{t},{x},{v}'),
                ("t,x,value\ns,m,1", "{t},{x},{v}"),
                ('"Time\n[s]","x\n[m]",note,value', '{t},{x},"a ""b"",\n# c\n5,5,5,5",{v}'),
                ("t,x,value,check", "{t},{x},{v},#DIV/0!"),
                ("t,x,value", '{t},{x},"{v:,.2f}"'),
                ("t\tx\tvalue", "{t}.0\t{x}\t{v:,.1f}")):
            with self.subTest(header=header, row=row):
                self.assert_reads(self.table(header, row), "850 + 300*x + 1000*t", box=LINE)

    def test_marks_for_thousands_in_other_countries(self):
        for number in ("1.150,5", "1 150,5", "1\u202f150,5", "1'150.5"):
            with self.subTest(number):
                self.assert_reads(self.write("data.csv", f"x;value\n0;850\n1;{number}\n"), "850 + 300.5*x", box=LINE)

    def test_three_decimals_after_a_comma_need_a_proof(self):
        self.assert_reads(self.write("data.csv", 'x,value\n0,"0,850"\n1,"1,150"\n'), "0.85 + 0.3*x", box=LINE)
        self.assert_reads(self.write("data.csv", "x;value\n0;1,000\n1;1,150\n"), "1 + 0.15*x", box=LINE)
        self.assert_reads(self.write("data.csv", "x;value\n0;100\n1;100,125\n"), "100 + x/8", box=LINE)
        for header, row in (("t,x,value", '{t},{x},"{v:,}"'), ("t\tx\tvalue", "{t}\t{x}\t{v:,}"),
                            ("t;x;value", "{t};{x};{v:,}")):
            self.assert_refuses(self.table(header, row), [":3:", "'1,150'", "thousands"], box=LINE)
        self.assert_refuses(self.write("data.csv", "x;value\n0;850\n1;1.150\n"), [":3:", "'1.150'"], box=LINE, ranks=2)

    def test_error_cells_are_no_comments_and_no_units(self):
        for cell in ("#N/A", "#WERT!", "#####", "Err:502", "NAN"):
            with self.subTest(cell):
                self.assert_refuses(self.write("data.csv", f"value,x\n{cell},0\n1,0.5\n2,1\n"), [":2:", cell], box=LINE)

    def test_timestamps_have_no_start_and_no_unit(self):
        for name in ("time", "Timestamp"):
            self.assert_refuses(self.table(f"{name},x,value", "2024-05-01 12:00:0{t},{x},{v}"), ["timestamp"], box=LINE)


class Warnings(FormatTest):
    def about_files(self, *overrides, **options):
        summary = self.solve(self.small, *overrides, **options)
        warnings = [warning for warning in summary["warnings"] if " file: " in warning]
        for warning in warnings:
            self.assertIn("Warning: " + warning, self.printed)
        return warnings

    def test_a_file_in_millimetres_on_a_domain_in_metres(self):
        path = self.write("data.csv", "x [mm],value\n0,1\n500,2\n1000,4\n")
        for parameter, *more in (("Problem/Initial state file", "Problem/Initial state=0"),
                                 ("Objective/Target file", "Objective/Target model=file"),
                                 ("Control/Initial guess file",)):
            with self.subTest(parameter):
                warning, = self.about_files(*LINE, f"{parameter}={path}", *more, ranks=2)
                self.assertRegex(warning, f"^{parameter}: .* x from 0 to 1000 .mm.")
        self.assertEqual(self.about_files(*LINE, "Domain/Lengths=1000", f"Control/Initial guess file={path}"), [])

    def test_the_time_ranks_use_the_data_together(self):
        path = self.write("data.csv", "t,value\n0,1\n4,2\n")
        target = (*LINE, "Objective/Target model=file", f"Objective/Target file={path}")
        self.assertEqual(self.about_files(*target, ranks=4), [])
        warning, = self.about_files(*target, "Problem/End time=0.1", ranks=4)
        self.assertIn("t from 0 to 4", warning)

    def test_an_order_of_axes_that_is_only_assumed(self):
        guess = f"Control/Initial guess file={self.arrays(**AXES, T=sampled(AXES))}"
        self.assertEqual(len(self.about_files(*PLANE, guess)), 1)
        self.assertEqual(self.about_files(*PLANE, guess, "Control/Initial guess variable=T(t, x, y)"), [])


class Compatibility(FormatTest):
    def checkpointed(self, path, *overrides, **options):
        self.solve(self.small, *PLANE, "Optimizer/Maximum iterations=1", "Output/Checkpoint interval=1",
                   "Objective/Target model=file", f"Objective/Target file={path}", *overrides, **options)
        with h5py.File(self.output / "checkpoint.h5") as file:
            return file["parameters"][:].tobytes().decode()

    def test_samples_have_the_hash_that_the_first_release_gave_them(self):
        rows = zip(itertools.product(*AXES.values()), sampled(AXES).ravel())
        table = "t,x,y,value\n" + "".join(f"{t},{x},{y},{value}\n" for (t, x, y), value in rows)
        for path in (self.write("data.csv", table), self.arrays(**AXES, T=sampled(AXES)), FIXTURES / "packed.nc"):
            parameters = self.checkpointed(path, flags=["--overwrite"])
            self.assertIn("Objective/Target file = contents #afbfd9ea4ec2b04f", parameters)

    def test_a_run_resumes_after_the_order_of_its_axes_is_stated(self):
        path = self.arrays(**AXES, T=sampled(AXES))
        self.checkpointed(path)
        self.checkpointed(path, "Objective/Target variable=T(t, x, y)", flags=["--resume"])
        self.checkpointed(path, "Objective/Target variable=T(t, y, x)", flags=["--resume"], status=2)
        self.assertIn("Objective/Target file was", self.printed)


class Limits(FormatTest):
    def case(self, section, name, value):
        return self.write("case.prm", f"include small.prm\nsubsection {section}\nset {name} = {value}\nend\n")

    def test_constants(self):
        def chain(count):
            return self.case("Problem", "Constants", "c1=1" + "".join(f",c{i + 1}=c{i}+1" for i in range(1, count)))
        summary = self.solve(chain(10_000), *LINE, "Control/Initial guess=c10000", "Control/Exact=10000")
        self.assertEqual(summary["control_error"], 0)
        self.refuse(["Problem/Constants", "10001", "10000"], chain(10_001), ranks=2)

    def test_parameter_files(self):
        self.refuse(["Problem/Source", "longer than 19999"], self.case("Problem", "Source", "x+" * 10_000 + "x"))
        self.refuse(["Control/Shapes", "10000 items"], self.case("Control", "Shapes", "x;" * 10_000 + "x"))
        self.refuse(["Time/Nodes", "10000 items"], self.case("Time", "Nodes", "3," * 10_000 + "3"))
        self.refuse(["case.prm:10001", "10000 values"], self.write("case.prm", "set a = 1\n" * 10_001))
        self.refuse(["case.json", "200 letters"], self.write("case.json", json.dumps({"a" * 201: 1})))

    def test_data_files(self):
        self.assert_refuses(self.write("data.csv", "x" + ",a" * 1_000_000 + "\n0,1\n"), ["1000000 columns"])
        for shape, words in (((2**20, 2**20, 2**20), ["entries", "134217728"]), ((3, 3, 3), ["never written"])):
            path = self.arrays(**AXES)
            with h5py.File(path, "a") as file:
                file.create_dataset("value", shape, "f8", chunks=(1, 1, 3))
            self.assert_refuses(path, words, ranks=2)


if __name__ == "__main__":
    unittest.main()
