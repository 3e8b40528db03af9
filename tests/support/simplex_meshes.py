"""Meshes of triangles and tetrahedra on the unit square and cube."""
import itertools
import math


def simplex_box(dimension, n, jitter=0.2):
    """Gmsh text with n cubes along each side, whose inner nodes are moved off the lattice.

    The sides are the groups 1 to 6, named left, right, front, back, bottom and top. The material is
    steel (11) for x < 1/2, and copper (12) beyond.
    """
    lattice = list(itertools.product(range(n + 1), repeat=dimension))
    tags = {node: tag for tag, node in enumerate(lattice, 1)}

    def place(node):
        is_free = all(0 < i < n for i in node) and 2 * node[0] != n
        return [(i + jitter * is_free * math.sin(7.3 * tags[node] + 2.1 * d)) / n for d, i in enumerate(node)]

    elements = []
    for corner in itertools.product(range(n), repeat=dimension):
        for path in itertools.permutations(range(dimension)):
            cell = [tuple(i + (d in path[:k]) for d, i in enumerate(corner)) for k in range(dimension + 1)]
            elements.append((2 if dimension == 2 else 4, 11 if 2 * corner[0] < n else 12, cell))
            for face, d, side in itertools.product(itertools.combinations(cell, dimension), range(dimension), (0, 1)):
                if all(node[d] == side * n for node in face):
                    elements.append((dimension - 1, 1 + 2 * d + side, face))

    sides = "left right front back bottom top".split()[:2 * dimension]
    names = [f'{dimension - 1} {number} "{name}"' for number, name in enumerate(sides, 1)]
    sections = {
        "PhysicalNames": names + [f'{dimension} 11 "steel"', f'{dimension} 12 "copper"'],
        "Nodes": [" ".join(map(repr, (tags[node], *place(node), 0)[:4])) for node in lattice],
        "Elements": [" ".join(map(str, (tag, kind, 2, group, group, *(tags[node] for node in nodes))))
                     for tag, (kind, group, nodes) in enumerate(elements, 1)]}
    return "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n" + "".join(
        f"${name}\n{len(rows)}\n" + "\n".join(rows) + f"\n$End{name}\n" for name, rows in sections.items())
