// The source of wafer-chuck.msh, in metres: gmsh -3 -order 2 wafer-chuck.geo
// A quarter of a round plate of aluminium nitride, on a hollow steel stem.
SetFactory("OpenCASCADE");
DefineConstant[size = 0.016];
Cylinder(1) = {0, 0, 0, 0, 0, 0.012, 0.11, Pi / 2};
Cylinder(2) = {0, 0, -0.08, 0, 0, 0.08, 0.025, Pi / 2};
Cylinder(3) = {0, 0, -0.08, 0, 0, 0.08, 0.018, Pi / 2};
BooleanDifference(4) = {Volume {2}; Delete;}{Volume {3}; Delete;};
BooleanFragments {Volume {1, 4}; Delete;}{}
Mesh.MeshSizeMax = size;
Mesh.MeshSizeFromCurvature = 0.3 / size;

e = 1e-5;
Physical Volume("ceramic") = {1};
Physical Volume("steel") = {4};
Physical Surface("top") = Surface In BoundingBox {-1, -1, 0.012 - e, 1, 1, 0.012 + e};
Physical Surface("foot") = Surface In BoundingBox {-1, -1, -0.08 - e, 1, 1, -0.08 + e};
// The two planes of symmetry are in no group, and the rest radiates.
walls() = Abs(CombinedBoundary {Volume {1, 4};});
walls() -= Surface In BoundingBox {-1, -1, 0.012 - e, 1, 1, 0.012 + e};
walls() -= Surface In BoundingBox {-1, -1, -0.08 - e, 1, 1, -0.08 + e};
walls() -= Surface In BoundingBox {-e, -1, -1, e, 1, 1};
walls() -= Surface In BoundingBox {-1, -e, -1, 1, e, 1};
Physical Surface("sides") = {walls()};
