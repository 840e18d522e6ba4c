"""Reliability over time: R(t) = P(no failure up to t), from whole histories.

A history that has failed stays failed, though its margin may recover. Where failures are rare, at the end or at the
service life, histories are drawn from around the failure regions of those times, and weighted.
"""

from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from ...arrays import Array
from ...model.problem import Problem
from ...monitor import Watch, stoppable
from ...result import Notice, Result
from ...text import count, percent
from ..designing.histories import FailingBy, Timeline
from ..designing.lives import Lives, with_modes_lives
from ..designing.reliability_at import Using
from ..designing.varying import Ranges, Varying, VaryingSettings, ranges_setting
from ..method import Method, a_condition, refuse, setting, uncertainty
from ..probability import pf_of
from ..samplers.cloud import Cloud
from ..samplers.loop import SamplingSettings, equal_sizes, sample, seed_for
from ..samplers.mixture import Component, Mixture
from ..samplers.regions import THOROUGH, Exploration
from ..samplers.undefined import undefined_share_warning

_FIRST_STEPS = 100
_MOST_STEPS = 6400
_MISSED = 0.01  # the share of the failures that the steps may miss
_PILOT = 4000
_WELL_SEEN = 0.01  # the effective share of the pilot's histories
_STAGES = 5


class LifetimeSettings(SamplingSettings, VaryingSettings):
    vary: Ranges | None = ranges_setting(
        "Time", "The constant that stands for the time, and the span to follow.", "span"
    )
    steps: int | None = setting(
        None,
        "Time steps",
        "A failure that comes and goes between two is missed.",
        empty="as many as needed",
        ge=2,
        le=100_000,
    )
    using: Using = setting(
        "form", "Using (no effect)", "Whole histories are sampled, whatever this says.", kind="hidden"
    )
    what_to_choose: ClassVar[str] = (
        "Add a constant for the time, use it in the formulas, and choose it here with its span."
    )

    def check_against(self, problem: Problem) -> None:
        super().check_against(problem)
        name = next(iter(self.vary or {}))
        if name not in problem.joint.names_behind(problem.program.needs(*problem.condition)):
            refuse(f"The failure condition does not depend on {name}, so nothing changes over time.", "vary")


@stoppable("any history had been sampled")
def run(problem: Problem, settings: LifetimeSettings, watch: Watch) -> Result:
    settings, project = settings.model_copy(update={"seed": seed_for(settings)}), problem.project
    varying = Varying(problem, settings)
    result = _follow(varying, None, project.whole_target, settings, watch)
    if not project.has_mode_targets or watch.stopped:
        return result
    targets = dict(zip(problem.modes, project.mode_targets, strict=True))
    each = {mode: _follow(varying, mode, target, settings, watch.aside()) for mode, target in targets.items()}
    return with_modes_lives(result, each)


def _follow(
    varying: Varying, mode: str | None, target: float | None, settings: LifetimeSettings, watch: Watch
) -> Result:
    timeline, generator = Timeline(varying, mode), np.random.default_rng([settings.seed or 0, 1])
    timeline.set_steps(settings.steps or _FIRST_STEPS)
    mixture, spent, failed = _proposal(timeline, target, generator, watch)
    # With no failure in sight, a brief one may still hide between the steps.
    looking = (
        mixture if failed.size else Mixture([Component.round(np.zeros(timeline.problem.dimension), 3.0)], np.ones(1))
    )
    steps, warnings = (
        timeline.steps,
        _refine_steps(timeline, looking, generator, watch, fixed=settings.steps is not None),
    )
    if timeline.steps > steps:
        mixture, more, failed = _proposal(timeline, target, generator, watch)
        spent += more
    if not timeline.moves_distributions and failed.size:
        times = timeline.lives(failed := failed[:, :200])
        late = varying.at(np.array([min(1.01 * np.median(times) - 0.01 * timeline.start, timeline.end)]))
        warnings += undefined_share_warning(late.for_mode(mode) if mode else late, failed)
    lives = Lives(timeline, varying, mixture, target)
    size = int(np.clip(0.05 / timeline.cost, 50, 20_000))
    if not failed.size:  # only counting gives a bound
        settings = settings.model_copy(update={"samples": settings.samples or 50 * size, "target_cov": None})
    result = sample(settings, watch, lives, equal_sizes(size, settings.samples), at_least=5 * size)
    return replace(result, warnings=(*result.warnings, *warnings), evaluations=result.evaluations + spent)


def _proposal(
    timeline: Timeline, target: float | None, generator: np.random.Generator, watch: Watch
) -> tuple[Mixture, int, Array]:
    """A mixture that sees enough failures at the end and at the service life, its cost, and some failing histories."""
    dimension, size = timeline.problem.dimension, int(np.clip(0.5 / timeline.cost, 200, _PILOT))
    stages, spent, tried = [Mixture([Component.round(np.zeros(dimension))], np.ones(1))], 0, set[float]()
    for _ in range(_STAGES + 1):
        watch.go_on()
        mixture = Mixture(
            [c for stage in stages for c in stage.components], np.concatenate([stage.weights for stage in stages])
        )
        u = mixture.draw(generator, size)
        lives, weights = timeline.lives(u), mixture.weigh(u)[0]
        horizon, spent = _poorly_seen(lives, weights / weights.sum(), target, timeline.end), spent + size
        if horizon is None or horizon in tried or len(tried) == _STAGES:
            break
        tried.add(horizon)
        problem = FailingBy(timeline, horizon)
        found = Exploration(problem, Cloud(problem, most=1000), [], generator, THOROUGH, lambda: watch.stopped)
        spent, stages = spent + found.evaluations, stages + ([found.mixture] if found.mixture else [])
    failing = np.isfinite(lives)
    chosen: Any = (
        generator.choice(size, min(400, size), p=weights * failing / (weights @ failing))
        if weights @ failing > 0
        else []
    )
    return mixture, spent * len(timeline.times), u[:, chosen]


def _poorly_seen(lives: Array, weights: Array, target: float | None, end: float) -> float | None:
    """A time by which too few of these histories fail: the end, or about the service life."""
    order = np.argsort(lives)[: np.isfinite(lives).sum()]
    total, squares = np.cumsum(weights[order]), np.cumsum(weights[order] ** 2)
    seen = total**2 / squares >= _WELL_SEEN * len(lives)
    if not len(order) or not seen[-1]:
        return end
    if target is None or total[-1] < pf_of(target):
        return None
    at = lives[order].searchsorted(lives[order[total.searchsorted(pf_of(target))]], "right") - 1
    return None if seen[at] else float(lives[order[at]])


def _refine_steps(
    timeline: Timeline, mixture: Mixture, generator: np.random.Generator, watch: Watch, fixed: bool
) -> list[Notice]:
    """Double the steps while far finer ones find failures that they miss."""
    is_quick = timeline.cost < 1e-5 and not timeline.moves_distributions
    most = timeline.steps if fixed else _MOST_STEPS if is_quick else 400
    u = mixture.draw(generator, int(np.clip(0.1 / timeline.cost, 100, 2000)))
    weights = mixture.weigh(u)[0]
    while True:
        watch.go_on()
        found = timeline.fail_at_any(u, timeline.times)
        more = timeline.fail_at_any(u, timeline.grid(max(timeline.steps, _FIRST_STEPS) * (16 if is_quick else 3)))
        missed = weights @ (more & ~found) / (weights @ (more | found) or 1.0)
        if missed <= _MISSED:
            return []
        if timeline.steps >= most:
            message = f"Failures come and go quickly, and {count(timeline.steps)} time steps miss at least"
            remedy = "Pf is too low. Give more steps in the settings."
            return [Notice("coarse_steps", f"{message} {percent(missed, 2)} of them. {remedy}")] * int(
                missed > 5 * _MISSED
            )
        timeline.set_steps(2 * timeline.steps)


METHOD = Method(
    label="Lifetime",
    questions=("Over time",),
    suits="Reliability, hazard and service life, from whole histories.",
    settings=LifetimeSettings,
    run=run,
    needs=(a_condition, uncertainty),
    gives_pf=False,
)
