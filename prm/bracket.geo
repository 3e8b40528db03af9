// The source of bracket.msh: gmsh -2 -format msh22 bracket.geo
// An L-shaped plate with a round hole, in unstructured quadrilaterals.
size = 0.25;
Point(1) = {0, 0, 0, size};
Point(2) = {2, 0, 0, size};
Point(3) = {2, 1, 0, size};
Point(4) = {1, 1, 0, size};
Point(5) = {1, 2, 0, size};
Point(6) = {0, 2, 0, size};
Line(1) = {1, 2};
Line(2) = {2, 3};
Line(3) = {3, 4};
Line(4) = {4, 5};
Line(5) = {5, 6};
Line(6) = {6, 1};

Point(7) = {0.5, 0.5, 0, size};
Point(8) = {0.7, 0.5, 0, size / 2};
Point(9) = {0.3, 0.5, 0, size / 2};
Circle(7) = {8, 7, 9};
Circle(8) = {9, 7, 8};

Curve Loop(1) = {1:6};
Curve Loop(2) = {7, 8};
Plane Surface(1) = {1, 2};
Recombine Surface {1};
Mesh.RecombinationAlgorithm = 3;

// The boundary ids: 1 is the foot, 2 the hole, 3 the rest.
Physical Curve(1) = {2};
Physical Curve(2) = {7, 8};
Physical Curve(3) = {1, 3, 4, 5, 6};
Physical Surface(1) = {1};
