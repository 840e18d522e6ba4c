"""The runs that a project keeps, and where they disagree."""

import math
from collections.abc import Collection
from datetime import datetime
from typing import NamedTuple

import numpy as np

from .methods.probability import beta_of
from .methods.registry import METHODS
from .model.project import Analysis, Inputs, PastRun, Project, Study
from .plots import Intervals, Mark
from .result import Result
from .version import __version__

History = tuple[Study, ...]
_ALLOWANCE = 1.1  # stands in for the interval of a method that has none
_DOUBTFUL = {"approximation", "few_weights", "unchecked", "not_converged"}


class Entry(NamedTuple):
    place: tuple[int, int]  # the study, and the run in it
    run: PastRun
    current: bool  # it was made from the project's present inputs
    against: PastRun | None  # the most precise run on the same inputs, unless this is it
    disagrees: bool

    @property
    def label(self) -> str:
        return label_of(self.run)


def label_of(run: PastRun) -> str:
    name = run.analysis.method or ""
    return METHODS[name].label if name in METHODS else name


def record(analysis: Analysis, result: Result) -> PastRun:
    content = result.to_dict()
    return PastRun(
        analysis=Analysis(method=result.method, **analysis.settings),
        time=datetime.now().isoformat(timespec="milliseconds"),
        version=__version__,
        **{key: content[key] for key in PastRun.model_fields if key in content},
    )


def with_run(history: History, inputs: Inputs, run: PastRun) -> History:
    for index, study in enumerate(history):
        if study.inputs == inputs:
            runs = sorted((*study.runs, run), key=lambda each: each.time)
            return (*history[:index], study.replace(runs=runs), *history[index + 1 :])
    return (*history, Study(inputs=inputs, runs=(run,)))


def without_runs(history: History, removed: Collection[PastRun]) -> History:
    kept = [[run for run in study.runs if run not in removed] for study in history]
    return tuple(study.replace(runs=runs) for study, runs in zip(history, kept, strict=True) if runs)


def entries(history: History, project: Project) -> list[Entry]:
    """Those on the present inputs first, and the newest first. Only runs on the same inputs are compared."""
    found, inputs = [], project.inputs
    for s, study in enumerate(history):
        best, current = _most_precise(study.runs), study.inputs == inputs
        for r, run in enumerate(study.runs):
            against = None if run is best else best
            found.append(Entry((s, r), run, current, against, against is not None and _disjoint(run, against)))
    return sorted(found, key=lambda entry: (entry.current, entry.place), reverse=True)


def chart(shown: list[Entry], target_beta: float | None) -> Intervals:
    values = []
    for entry in shown:
        low, high = entry.run.pf_interval or (0, 0)
        values.append([math.nan if beta is None else beta for beta in (beta_of(high), entry.run.beta, beta_of(low))])
    return Intervals(
        title="β of each run, with its 95 % interval",
        group="Compare runs",
        x_label="β",
        labels=tuple(entry.label + ("" if entry.current else " (earlier)") for entry in shown),
        values=np.reshape(values, (-1, 3)),
        flagged=tuple(entry.disagrees for entry in shown),
        marks=() if target_beta is None else (Mark("target", target_beta),),
    )


def _most_precise(runs: tuple[PastRun, ...]) -> PastRun | None:
    """Among those with an interval and no doubt about it."""

    def width(run: PastRun) -> float:
        low, high = _range(run)
        return high / low if low > 0 else 1e300 * (1 + high)

    sound = [run for run in runs if run.pf_interval and _DOUBTFUL.isdisjoint(w.code for w in run.warnings)]
    return min(sound, key=width, default=None)


def _range(run: PastRun) -> tuple[float, float]:
    if run.pf is None:
        return 0.0, 1.0
    return run.pf_interval or (run.pf / _ALLOWANCE, run.pf * _ALLOWANCE)


def _disjoint(a: PastRun, b: PastRun) -> bool:
    return _range(a)[1] < _range(b)[0] or _range(b)[1] < _range(a)[0]
