"""The independent variables that an expansion is written in.

An independent variable is its own germ. One that is dependent, or whose tail is too heavy for polynomials of the
degree wanted, is replaced by its standard normal coordinate, which gives Hermite polynomials.
"""

from collections.abc import Sequence

import numpy as np

from ...arrays import Array
from ...formula.program import Slot
from ...model.inputs import Input
from ...model.joint import Joint
from ...model.problem import Problem
from ...model.project import Variable
from .polynomials import Orthonormal


class Germs:
    """`joint` has the coordinates of the problem. `names` and `bases` are those that the targets depend on.

    With `hermite`, every variable with a long tail is replaced too.
    """

    def __init__(self, problem: Problem, targets: Sequence[Slot], degree: int, hermite: bool = False) -> None:
        self._dimension, self.rows = problem.dimension, problem.coordinates_of(*targets)
        self.names = [problem.names[row] for row in self.rows]
        self.bases: list[Orthonormal] = []
        dependent = problem.joint.dependent
        self.any_dependent = not dependent.isdisjoint(self.names)
        inputs = {
            name: _standard_normal(entry) if name in dependent else entry
            for name, entry in problem.joint.inputs.items()
            if entry.random or not entry.uncertain
        }
        for name in self.names:
            basis = Orthonormal(inputs[name].at_means)
            if basis.highest < degree or (hermite and basis.long_tailed):
                inputs[name] = _standard_normal(inputs[name])
                basis = Orthonormal(inputs[name].at_means)
            self.bases.append(basis)
        self.joint = Joint(inputs, ())

    def from_scores(self, z: Array) -> Array:
        return np.array([basis.marginal.from_normal(row) for basis, row in zip(self.bases, z, strict=True)])

    def scores(self, x: Array) -> Array:
        return np.array([basis.marginal.to_normal(row) for basis, row in zip(self.bases, x, strict=True)])

    def standard(self, z: Array) -> Array:
        """Points of the problem's standard normal space, from the germs' scores."""
        u = np.zeros((self._dimension, z.shape[1]))
        u[self.rows] = z
        return u


def _standard_normal(entry: Input) -> Input:
    made = Input(entry.index, Variable(name=entry.name, distribution="normal", mean=0.0, std=1.0), ())
    made.settle({})
    return made
