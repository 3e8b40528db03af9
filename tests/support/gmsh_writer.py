"""Writes small meshes in Gmsh's MSH formats."""
import itertools
import random
import struct

# By dimension: Gmsh's number for the element, and its corners in Gmsh's order.
TYPES = (15, 1, 3, 5)
SQUARE = ((0, 0), (1, 0), (1, 1), (0, 1))
CORNERS = (((),), ((0,), (1,)), SQUARE, tuple((*corner, z) for z in (0, 1) for corner in SQUARE))


class Mesh:
    """Nodes by their tags, and entities as (dimension, physical groups, elements)."""

    def __init__(self, nodes, entities):
        self.nodes, self.entities = nodes, entities

    def moved(self, move):
        return Mesh({tag: tuple(move(point)) for tag, point in self.nodes.items()}, self.entities)

    def regrouped(self, groups):
        """Replaces each group that is a key of `groups` by those listed for it."""
        return Mesh(self.nodes, [(dimension, [new for old in own for new in groups.get(old, [old])], elements)
                                 for dimension, own, elements in self.entities])

    def beside(self, other):
        """Both meshes in one, without a common node."""
        shift = max(self.nodes)
        return Mesh(self.nodes | {tag + shift: point for tag, point in other.nodes.items()},
                    self.entities + [(dimension, groups, [[tag + shift for tag in nodes] for nodes in elements])
                                     for dimension, groups, elements in other.entities])

    def v2(self, byte_order=None, parametric=False):
        out = Output("2.2", byte_order)
        name = "ParametricNodes" if parametric else "Nodes"
        out.text(f"${name}\n{len(self.nodes)}")
        for tag, point in self.nodes.items():
            out.row("idddiid" if parametric else "iddd", tag, *point, *((1, 1, 0.5) if parametric else ()))
        out.end(name)
        rows = [(TYPES[dimension], group, entity, nodes)
                for entity, (dimension, groups, elements) in enumerate(self.entities, 1)
                for nodes in elements for group in groups or [0]]
        out.text(f"$Elements\n{len(rows)}")
        for tag, (kind, group, entity, nodes) in enumerate(rows, 1):
            row = (*((kind, 1, 2, tag) if byte_order else (tag, kind, 2)), group, entity, *nodes)
            out.row("i" * len(row), *row)
        out.end("Elements")
        return out.content

    def v4(self, byte_order=None, parametric=False):
        out = Output("4.1", byte_order)
        entities = list(enumerate(sorted(self.entities, key=lambda entity: entity[0]), 1))
        out.text("$Entities")
        out.row("QQQQ", *(sum(entity[0] == dimension for _, entity in entities) for dimension in range(4)))
        for tag, (dimension, groups, _) in entities:
            box, bounds = ((0,) * 6, (0,)) if dimension else ((0,) * 3, ())
            out.row("i" + "d" * len(box) + "Q" + "i" * len(groups) + "Q" * len(bounds),
                    tag, *box, len(groups), *groups, *bounds)
        out.end("Entities")

        last, (top, _, _) = entities[-1]
        parameters = (0.5,) * top if parametric else ()
        out.text("$Nodes")
        out.row("QQQQ", 1, len(self.nodes), min(self.nodes), max(self.nodes))
        out.row("iiiQ", top, last, int(parametric), len(self.nodes))
        for tag in self.nodes:
            out.row("Q", tag)
        for point in self.nodes.values():
            out.row("d" * (3 + len(parameters)), *point, *parameters)
        out.end("Nodes")

        count, tags = sum(len(entity[2]) for _, entity in entities), itertools.count(1)
        out.text("$Elements")
        out.row("QQQQ", len(entities), count, 1, count)
        for tag, (dimension, _, elements) in entities:
            out.row("iiiQ", dimension, tag, TYPES[dimension], len(elements))
            for nodes in elements:
                out.row("Q" * (1 + len(nodes)), next(tags), *nodes)
        out.end("Elements")
        return out.content


class Output:
    """A file that is text, or binary in the byte order "<" or ">"."""

    def __init__(self, version, byte_order):
        self.byte_order, self.content = byte_order, b""
        self.text(f"$MeshFormat\n{version} {int(bool(byte_order))} 8")
        if byte_order:
            self.row("i", 1)
        self.end("MeshFormat")

    def text(self, line):
        self.content += line.encode() + b"\n"

    def row(self, types, *numbers):
        if self.byte_order:
            self.content += struct.pack(self.byte_order + types, *numbers)
        else:
            self.text(" ".join(map(repr, numbers)))

    def end(self, section):
        self.text(("\n" if self.byte_order else "") + "$End" + section)


def block(*counts, seed=None):
    """
    The box [0, 2] x [0, 1] x [0, 1] in as many dimensions as there are counts of cells. Its sides are the groups 1
    and 2 in x, 3 and 4 in y, 5 and 6 in z. Its cells are group 10, and the first cut across x is group 7. A seed
    scatters the nodes' tags, shuffles the elements, and turns and mirrors each.
    """
    draws, dimension = random.Random(seed), len(counts)
    places = list(itertools.product(*(range(count + 1) for count in counts)))
    tags = dict(zip(places, itertools.count(1) if seed is None else draws.sample(range(1, 10**6), len(places))))

    def elements(fixed=None, at=None):
        result = []
        for first in itertools.product(*([at] if d == fixed else range(n) for d, n in enumerate(counts))):
            axes, flips = [d for d in range(dimension) if d != fixed], [0] * dimension
            if seed is not None:
                draws.shuffle(axes)
                flips = [draws.randrange(2) for _ in flips]
            result.append([tags[tuple(first[d] + (corner[axes.index(d)] ^ flips[d] if d in axes else 0)
                                      for d in range(dimension))] for corner in CORNERS[len(axes)]])
        return result if seed is None else draws.sample(result, len(result))

    nodes = {tag: (*(length * i / n for length, i, n in zip((2, 1, 1), place, counts)), 0, 0)[:3]
             for place, tag in tags.items()}
    sides = [(dimension - 1, [2 * d + upper + 1], elements(d, upper * counts[d]))
             for d in range(dimension) for upper in (0, 1)]
    cut = [(dimension - 1, [7], elements(0, 1))] if counts[0] > 1 else []
    return Mesh(nodes, [*sides, *cut, (dimension, [10], elements())])
