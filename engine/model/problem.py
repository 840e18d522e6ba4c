"""A compiled project: all that a method sees. Points go in and margins come out, whole arrays at a time."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Array, spread
from ..faults import Fault, InputError, did_you_mean
from ..formula.compiler import Condition
from ..formula.syntax import parse
from ..result import Notice
from ..text import count, listed, shortened
from .formulas import Formulas
from .inputs import Input, compile_inputs
from .joint import Joint
from .parameters import Values, given_parameters
from .project import Project

MAX_VARIABLES = 1000
MAX_CHARACTERS = 100_000


class Outcome(NamedTuple):
    """What happens at each of some samples."""

    failed: Array  # an undefined margin counts as a failure
    undefined: Array
    response: Array
    modes: dict[str, tuple[Array, Array]]  # if there are several: where each fails, and its margin


class Assessment(NamedTuple):
    """One condition at one point."""

    margin: float
    fails: bool
    safety_factor: float  # NaN unless the condition compares two quantities of the same sign


class Problem:
    """Arrays `u` of standard normal points have a row for each of `names` and a column for each point."""

    def __init__(self, project: Project, joint: Joint, formulas: Formulas) -> None:
        self.project = project
        self.joint = joint
        self.names = joint.names
        self.dimension = len(joint.names)
        self.modes = tuple(formulas.modes)
        self.definitions = tuple(formulas.definitions)
        self._formulas = formulas
        self._program = formulas.program

    @property
    def variables(self) -> list[Input]:
        return sorted(self.joint.inputs.values(), key=lambda entry: entry.index)

    @property
    def notices(self) -> list[Notice]:
        """Warnings about the problem itself, whatever the method."""
        left_out = self._formulas.left_out
        message = f"The combination of modes leaves out {listed(left_out)}, which therefore does not count as failure."
        return [Notice("mode_left_out", message)] if left_out else []

    @cached_property
    def width(self) -> int:
        """About how many arrays one evaluation holds at a time."""
        return sum(entry.uncertain for entry in self.variables) + max(0, self._program.width() - 4) + len(self.modes)

    def margin(self, u: Array, mode: str | None = None) -> Array:
        """Positive where safe and NaN where undefined; of the whole system, unless a mode is named."""
        (margin,) = self._program.run(self.joint.physical(u), self._condition(mode).margin)
        return spread(margin, u.shape[1])

    def margin_on_grid(self, through: Array, pair: tuple[int, int], x: Array, y: Array) -> Array:
        """The margin where two coordinates run over x and y, and the others stay as in `through`.

        It is for drawing, so it is negative wherever the design fails, also at a margin that is zero or undefined.
        """
        u, failure, columns = list(through), self._condition(None), []
        for block in np.array_split(y, min(len(y), 1 + self._program.width() // 500)):
            u[pair[1]], u[pair[0]] = block[None, :], x[:, None]
            found = self._program.run(self.joint.physical(u), failure.margin, failure.truth)
            columns.append([np.broadcast_to(each, (len(x), len(block))) for each in found])
        margin, truth = map(np.hstack, zip(*columns, strict=True))
        size = abs(margin)
        usable = (size > 0) & np.isfinite(size)
        size = np.where(usable, size, size[usable].min() if usable.any() else 1.0)
        return np.where(truth | np.isnan(margin), -size, size)

    def margin_and_gradient(self, u: Array, mode: str | None = None) -> tuple[Array, Array]:
        x = self.joint.physical(u)
        margin, gradient = self._program.gradient(x, self._condition(mode).margin)
        return spread(margin, u.shape[1]), self.joint.gradient_in_u(u, x, gradient)

    def margin_by_parameter(self, point: Array, mode: str | None = None) -> dict[str, dict[str, float]]:
        """At a design point, the derivative of the margin by each parameter of each variable."""
        _, gradient = self._program.gradient(self.joint.physical(point[:, None]), self._condition(mode).margin)
        return self.joint.gradient_in_parameters(point, gradient)

    def point(self, u: Array) -> dict[str, float]:
        """The value of every variable at one standard normal point."""
        x = self.joint.physical(u[:, None])
        return {entry.name: np.asarray(x[entry.name]).item() for entry in self.variables}

    def characteristic_value(self, name: str) -> float | None:
        """That of a conditional variable is its own fractile, over all values of the variables that it names."""
        entry = self.joint.inputs[name]
        if entry.variable.characteristic is None or not entry.conditional:
            return entry.characteristic_value
        generator = np.random.default_rng(0)
        samples = [self.joint.draw(generator, 10_000)[name] for _ in range(max(2, 200 // self.width))]
        return float(np.nanquantile(samples, entry.variable.characteristic))

    def outcome(self, x: Values, samples: int, response: str | None = None) -> Outcome:
        failure = self._condition(None)
        modes = self._formulas.modes if len(self.modes) > 1 else {}
        slots = [slot for condition in (failure, *modes.values()) for slot in (condition.margin, condition.truth)]
        slots.append(failure.margin if response is None else self._formulas.value_of(response))
        margin, truth, *rest, values = (spread(value, samples) for value in self._program.run(x, *slots))
        undefined = np.isnan(margin)
        by_mode = {name: (rest[2 * i + 1] | np.isnan(rest[2 * i]), rest[2 * i]) for i, name in enumerate(modes)}
        return Outcome(truth | undefined, undefined, values, by_mode)

    def values_at(self, point: Values) -> dict[str, float | bool]:
        return self._formulas.values_at(_scalars(point))

    def assess(self, point: Values, mode: str | None = None) -> Assessment:
        margin, truth, factor = self._program.run(_scalars(point), *self._condition(mode))
        return Assessment(float(margin), bool(truth or np.isnan(margin)), float(factor))

    def why_undefined(self, point: Values, definition: str | None = None) -> str:
        slot = self._condition(None).margin if definition is None else self._formulas.value_of(definition)
        return self._program.why_undefined(_scalars(point), slot)

    def check_response(self, name: str | None) -> None:
        if name is not None and name not in self.definitions:
            message = f"Setting 'response': there is no definition '{shortened(name)}'."
            raise InputError(Fault(message + did_you_mean(name, self.definitions), "analysis", key="response"))

    def prepare(self) -> None:
        """Load and derive what gradients need, so that a method's time is its own."""
        self._program.prepare_gradients()
        for entry in self.variables:
            entry.prepare_gradients()

    def margin_label(self, mode: str | None = None) -> str:
        """'capacity − moment', where the margin is as simple as that."""
        if mode is None and len(self.modes) > 1:
            return "the combined margin"
        tree = parse(self.project.limit_states[self.modes.index(mode) if mode else 0].fails_when)
        if tree.text in ("<", "<=", ">", ">=") and all(side.kind in ("name", "number") for side in tree.children):
            sides = [side.text for side in tree.children][:: 1 if "<" in tree.text else -1]
            return shortened(" − ".join(sides).removesuffix(" − 0"), 40)
        return "the margin"

    def _condition(self, mode: str | None) -> Condition:
        condition = self._formulas.failure if mode is None else self._formulas.modes[mode]
        if condition is None:
            raise InputError(NO_CONDITION)
        return condition


NO_CONDITION = Fault(
    "Write the condition under which the design fails, such as load > strength.",
    "limit_states",
    0,
    "fails_when",
    missing=True,
)


class Compilation(NamedTuple):
    """As much of a project as compiles. There is a problem only if there are no faults."""

    inputs: dict[str, Input]
    formulas: Formulas | None
    faults: list[Fault]
    problem: Problem | None


def compile_parts(project: Project) -> Compilation:
    if fault := _beyond_limits(project):
        return Compilation({}, None, [fault], None)
    inputs, faults = compile_inputs(project.variables)
    joint = None
    if not faults:
        try:
            joint = Joint(inputs, project.correlations)
        except InputError as error:
            faults.extend(error.faults)
    formulas = Formulas(project)
    faults.extend(formulas.faults)
    return Compilation(inputs, formulas, faults, Problem(project, joint, formulas) if joint and not faults else None)


def compile_project(project: Project) -> Problem:
    compilation = compile_parts(project)
    if compilation.problem is None:
        raise InputError(*compilation.faults)
    return compilation.problem


def _beyond_limits(project: Project) -> Fault | None:
    if len(project.variables) > MAX_VARIABLES:
        return Fault(f"The project is too large: it has more than {MAX_VARIABLES} variables.", "variables")
    texts = [*project.definitions, *[state.fails_when for state in project.limit_states], project.system or ""]
    texts += [text for v in project.variables for text in given_parameters(v).values() if isinstance(text, str)]
    if sum(map(len, texts)) > MAX_CHARACTERS:
        return Fault(f"The formulas are too large: more than {count(MAX_CHARACTERS)} characters.", "definitions")
    return None


def _scalars(point: Values) -> dict[str, np.float64]:
    return {name: np.float64(np.asarray(value).item()) for name, value in point.items()}
