"""The second-moment methods, of first order (FOSM) and second order (SOSM): β = mean/std of the margin.

They use only moments, from a Taylor series at the means, and Pf = Φ(−β) takes the margin to be normal. So the result
depends on how the condition is written: R − S < 0 and R/S < 1 differ.
"""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...faults import Fault
from ...model.marginals import normal_density
from ...model.problem import Problem
from ...monitor import Watch
from ...plots import Chart, Curve
from ...result import Notice, Result, Table
from ...text import listed, number
from .. import pictures
from ..approximations.check import checked
from ..approximations.flat_system import TOO_INTRICATE, FlatSystem
from ..approximations.multinormal import TooManyCases
from ..approximations.taylor import Moments, Taylor
from ..method import CheckedSettings, Method, a_condition, setting, uncertainty
from ..probability import approximate_figures
from ..samplers.cloud import Cloud
from ..tables import correlation_table, importance_table

_MOST_RESPONSES = 20
_CAUSE = "it takes the margin to be normal, which a curved formula or skewed variables make untrue in the tail"


class MomentSettings(CheckedSettings):
    response: str | None = setting(
        None, "Response", "The definition whose moments are reported.", empty="the margin", kind="definition"
    )

    def check_against(self, problem: Problem) -> None:
        problem.check_response(self.response)


def run(order: int, problem: Problem, settings: MomentSettings, watch: Watch) -> Result:
    label, taylor = ("FOSM", "SOSM")[order - 1], Taylor(problem, order)
    margins = {mode: taylor.of(problem.for_mode(mode)) for mode in problem.modes}
    for mode, margin in margins.items():
        certain = len(margins) > 1 and not problem.for_mode(mode).used
        if not (np.isfinite(margin.mean) and (0 < margin.std < np.inf or certain)):
            trouble = "has no slope" if margin.std == 0 else "has a kink or no finite value"
            message = f"At the means, the margin{f' of {mode}' * (len(margins) > 1)} {trouble}, so {label} has no β."
            return Result(
                failed=True,
                warnings=(Notice("not_converged", f"{message} Use Automatic."),),
                evaluations=taylor.evaluations,
            )
    try:
        betas = np.array([_beta(problem.for_mode(mode), margin) for mode, margin in margins.items()])
        system = FlatSystem(problem, betas, _correlation(taylor.covariance(list(margins.values()))))
    except TooManyCases:
        return Result(failed=True, warnings=(TOO_INTRICATE,), evaluations=taylor.evaluations)
    cloud, importance = Cloud(problem), _importance(taylor, list(margins.values()), system)
    details, tables = system.report()
    responses = {name: taylor.of(problem, name) for name in problem.definitions[:_MOST_RESPONSES]}
    responses |= {f"margin of {mode}" if system.several else "the margin": margin for mode, margin in margins.items()}
    response = taylor.of(problem, settings.response)
    result = Result(
        summary=pictures.drivers(importance) if importance else "",
        evaluations=taylor.evaluations,
        pf=system.pf,
        beta=system.beta if 0 < system.pf < 1 else None,
        importance=importance,
        modes=system.modes() if system.several else None,
        response={"mean": response.mean, "std": response.std},
        details=details | {"responses": _responses(taylor, responses)},
        figures=approximate_figures(system.pf, system.beta, f"{label}, from moments"),
        tables=(*tables, *_response_tables(taylor, responses), *importance_table(importance)),
        plots=(
            *_normal_against_sampled(
                min(margins.items(), key=lambda item: item[1].mean / item[1].std if item[1].std else np.inf), problem
            ),
            *([replace(pictures.importance_bars(importance), group="Densities")] if importance else []),
            *pictures.input_densities(problem, importance),
        ),
    )
    return checked(result, label, settings, watch, cloud, usual_cause=_CAUSE)


def _beta(problem: Problem, margin: Moments) -> float:
    if margin.std:
        return margin.mean / margin.std
    return -np.inf if problem.assess(problem.joint.means).fails else np.inf


def _correlation(covariance: np.ndarray) -> np.ndarray:
    stds = np.sqrt(np.diag(covariance))
    correlation = np.nan_to_num(covariance / np.outer(stds, stds))
    np.fill_diagonal(correlation, 1.0)
    return correlation


def _importance(taylor: Taylor, margins: list[Moments], system: FlatSystem) -> dict[str, float] | None:
    squares = np.array([(margin.slopes / (margin.std or 1)) ** 2 for margin in margins])
    shares = system.shares() @ squares
    return dict(zip(taylor.names, (shares / shares.sum()).tolist(), strict=True)) if shares.any() else None


def _responses(taylor: Taylor, responses: dict[str, Moments]) -> dict[str, Any]:
    moments = list(responses.values())
    return {
        "names": list(responses),
        "mean": [m.mean for m in moments],
        "covariance": taylor.covariance(moments).tolist(),
    }


def _response_tables(taylor: Taylor, responses: dict[str, Moments]) -> list[Table]:
    rows = tuple((name, number(moments.mean, 5), number(moments.std, 5)) for name, moments in responses.items())
    correlation = _correlation(taylor.covariance(list(responses.values())))
    between = correlation_table("Their correlation, to first order", list(responses), correlation)
    return [
        Table("Moments of the responses", ("Response", "Mean", "Standard deviation"), rows),
        *[between] * (len(rows) > 1),
    ]


def _normal_against_sampled(leading: tuple[str, Moments], problem: Problem) -> list[Chart]:
    """The normal density that the method assumes, over the true one."""
    mode, (mean, std, _) = leading
    x = np.linspace(min(mean - 4 * std, -0.3 * std), max(mean + 4 * std, 0.3 * std), 300)
    y = normal_density((x - mean) / std) / std
    curves = [
        Curve("assumed normal", x, y),
        Curve("failure", x[x <= 0], y[x <= 0], (0 * y[x <= 0], y[x <= 0]), tone="failure"),
    ]
    sampled = Cloud(problem.for_mode(mode)).densities()
    curves += [Curve("sampled", plot.x, plot.y, tone="neutral") for plot in sampled if not plot.discrete]
    title, x_label = (
        f"Density of {problem.for_mode(mode).margin_label()}",
        "Margin" + f" of {mode}" * (len(problem.modes) > 1),
    )
    return [
        Chart(title=title, group="Densities", overview=True, x_label=x_label, y_label="Density", curves=tuple(curves))
    ]


def _finite_variances(problem: Problem) -> Fault | None:
    wild = [entry.name for entry in problem.variables if not np.isfinite(entry.at_means.moments).all()]
    return (
        Fault(f"This method needs moments, and the tail of {listed(wild)} is too heavy to have them.", "analysis")
        if wild
        else None
    )


FIRST_ORDER = Method(
    label="FOSM (moments)",
    questions=("Reliability",),
    suits="β from the mean and the deviation of the margin. Crude in the tail; good for hand checks.",
    settings=MomentSettings,
    run=partial(run, 1),
    needs=(a_condition, uncertainty, _finite_variances),
)
SECOND_ORDER = replace(
    FIRST_ORDER,
    label="SOSM (moments)",
    suits="As FOSM, with second-order moments. Crude in the tail.",
    run=partial(run, 2),
)
