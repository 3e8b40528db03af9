"""Closed forms for problems that fall apart into one ordinary differential equation for each mode."""
import math

# Heat on (0, 1) with the defaults of all solver settings.
ROD = """\
subsection Problem
  set Dimension = 1
  set End time = 1
end
subsection Domain
  set Lengths = 1
  set Boundary = dirichlet
end
subsection Space
  set Points = 16
end
subsection Output
  set Fields =
end
"""


def regulator(decay, cost, weight=1.0, terminal=0.0, duration=1.0):
    """The least J for y' = -decay y + u, y(0) = 1 and the target 0, from Riccati's equation."""
    rate = math.sqrt(decay**2 + weight / cost)
    tanh = math.tanh(rate * duration)
    return (terminal * rate + (weight - decay * terminal) * tanh) / (rate + (decay + terminal / cost) * tanh) / 2


def steering(decay, cost, terminal, duration=1.0):
    """The least J for y' = -decay y + u, y(0) = 0 and the terminal target 1, without tracking."""
    gramian = -math.expm1(-2 * decay * duration) / (2 * decay)
    return 0.5 / (1 / terminal + gramian / cost)
