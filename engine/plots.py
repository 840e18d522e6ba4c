"""Plots as plain data. Methods make them, and the window draws them without knowing any method."""

from dataclasses import dataclass
from typing import Literal

from .arrays import Array


@dataclass(frozen=True, eq=False, kw_only=True)
class Plot:
    title: str
    group: str  # plots of one group share a tab
    overview: bool = False  # it is also one of the four in the overview


@dataclass(frozen=True, eq=False)
class Curve:
    label: str
    x: Array
    y: Array
    band: tuple[Array, Array] | None = None
    markers: bool = False


@dataclass(frozen=True)
class Mark:
    """A labelled line across a plot."""

    label: str
    value: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Chart(Plot):
    x_label: str
    y_label: str
    curves: tuple[Curve, ...]
    levels: tuple[Mark, ...] = ()
    y_range: tuple[float, float] | None = None  # where the early, wild part of a curve would flatten the rest
    whole_x: bool = False


@dataclass(frozen=True, eq=False, kw_only=True)
class Density(Plot):
    x_label: str
    x: Array
    y: Array
    discrete: bool = False  # y holds probabilities, drawn as stems
    limit: Mark | None = None
    shaded: Literal["below", "above"] | None = None  # the side of the limit that is towards failure


@dataclass(frozen=True, eq=False, kw_only=True)
class Bars(Plot):
    x_label: str
    labels: tuple[str, ...]
    values: Array


@dataclass(frozen=True, eq=False)
class Slice:
    """The margin on a grid over two coordinates of standard normal space, the others being fixed."""

    pair: tuple[int, int]
    x: Array
    y: Array
    margin: Array  # indexed by x, then y


@dataclass(frozen=True, eq=False, kw_only=True)
class Plane(Plot):
    """Standard normal space. Points keep all their coordinates, one row each, so that any pair can be shown."""

    names: tuple[str, ...]
    through: Array  # the point that slices pass through
    slice: Slice
    design_points: Array  # nearest first
    samples: Array
    failed: Array  # for each sample
    path: Array | None = None
