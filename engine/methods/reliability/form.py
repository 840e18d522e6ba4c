"""The first-order reliability method (FORM).

In standard normal space the likeliest way to fail is the design point u*, the point of g(u) = 0 nearest to the origin.
FORM replaces the limit state by its tangent plane there:

    β = α·u*,  α = −∇g/|∇g|,  Pf ≈ Φ(−β),  ∂β/∂θ = (∂g/∂θ)/|∇g|.
"""

from typing import Literal, NamedTuple

import numpy as np

from ...arrays import Array, Value
from ...model.families import LABELS
from ...model.marginals import FARTHEST
from ...model.problem import Outcome, Problem
from ...monitor import Watch
from ...plots import Chart, Curve, Mark, Plot
from ...result import Notice, Result, Table
from ...text import count, fixed, number, percent, probability
from .. import pictures
from ..design_point import DesignPoint, Search, norm
from ..method import Method, Settings, a_condition, continuous_variables, one_mode, setting, uncertainty
from ..probability import approximate_figures, binomial_interval, pf_of
from ..streaming import StreamedDistribution
from ..undefined import undefined_warning
from ..verdict import TOLERATED

_DRAWN = 1000


class FormSettings(Settings):
    search: Literal["line_search", "plain"] = setting(
        "line_search",
        "Search",
        "A line search with an optimiser behind it, or the textbooks' plain HL-RF iteration, which may cycle.",
    )
    starts: int = setting(
        6, "Starting points", "Further starts can find a nearer design point or a second one.", ge=1, le=100
    )
    max_iterations: int = setting(100, "Most iterations", "The limit for each start.", ge=1, le=10_000)
    tolerance: float = setting(
        1e-6, "Tolerance", "How near to the limit state the point must be, in standard deviations.", ge=1e-8, le=1e-3
    )


class Cloud(NamedTuple):
    """A fixed sample, for the plots and to notice an undefined margin or a gross error."""

    x: dict[str, Value]
    size: int
    outcome: Outcome


def run(problem: Problem, settings: FormSettings, watch: Watch) -> Result:
    def interrupted() -> bool:
        watch.report(None, lambda: Result(plots=(_iterations(problem, _first_path(search)),)))
        return watch.stopped

    search = Search(problem, None, settings.tolerance, settings.max_iterations, settings.search != "plain", interrupted)
    if np.isnan(search.at_origin):
        cause = problem.why_undefined(problem.point(np.zeros(problem.dimension)))
        reason = Notice("undefined", f"FORM cannot start: with each variable at its median, {cause} has no value.")
        return Result(failed=True, warnings=(reason,), evaluations=search.evaluations)
    cloud = _cloud(problem)
    beyond = (cloud.outcome.failed != (search.at_origin < 0)) & ~cloud.outcome.undefined
    search.explore(settings.starts, _standard(problem, cloud, np.flatnonzero(beyond)[:_DRAWN]))
    return (_success if search.points else _failure)(problem, search, cloud, watch.stopped)


def _success(problem: Problem, search: Search, cloud: Cloud, stopped: bool) -> Result:
    point = search.points[0]
    pf, steps = pf_of(point.beta), point.path.shape[1] - 1
    importance, sensitivities = _importance(problem, point), _sensitivities(problem, point)
    factors = _partial_factors(problem, point)
    warnings = [Notice("stopped", "Stopped before every start was tried. A nearer design point may exist.")] * stopped
    warnings += _doubts(problem, search, cloud)
    return Result(
        warnings=tuple(warnings),
        summary=f"{pictures.drivers(importance)} FORM takes the limit state as flat: confirm Pf by Monte Carlo.",
        evaluations=search.evaluations,
        check_evaluations=cloud.size,
        pf=pf,
        beta=point.beta,
        design_point=problem.point(point.u),
        alpha=dict(zip(problem.names, point.alpha.tolist(), strict=True)),
        importance=importance,
        details={"iterations": steps, "sensitivities": sensitivities, "partial_factors": factors},
        figures=approximate_figures(pf, point.beta, f"FORM, {count(search.evaluations)} evaluations"),
        tables=(
            _design_table(problem, point, importance),
            *[_factor_table(problem, point, factors)] * bool(factors),
            _sensitivity_table(problem, sensitivities),
            _iteration_table(problem, point.path),
        ),
        plots=_plots(problem, search, cloud, importance),
    )


def _failure(problem: Problem, search: Search, cloud: Cloud, stopped: bool) -> Result:
    mixed = cloud.outcome.failed.any() and not cloud.outcome.failed.all()
    if stopped:
        reason = Notice("stopped", "Stopped before the search had converged, so there is no β.")
    elif search.nearest_crossing > FARTHEST and not mixed:
        never = "a safe point. It may always fail" if search.at_origin < 0 else "a failure. It may be unable to fail"
        reason = Notice("not_converged", f"FORM found no design point, and never met {never}: check with Monte Carlo.")
    else:
        remedy = "Use Monte Carlo" if search.line_search else "Choose the line search in the settings"
        cause = "The limit state may have a corner, a jump, a flat part or a strong curve"
        reason = Notice("not_converged", f"FORM did not converge, though failure is possible. {cause}. {remedy}.")
    plots = _plots(problem, search, cloud, None)
    return Result(failed=True, warnings=(reason,), evaluations=search.evaluations, plots=plots)


def _importance(problem: Problem, point: DesignPoint) -> dict[str, float]:
    shares = problem.joint.per_variable(point.alpha) ** 2
    return dict(zip(problem.names, (shares / shares.sum()).tolist(), strict=True))


def _sensitivities(problem: Problem, point: DesignPoint) -> dict[str, dict[str, float]]:
    steepness = float(norm(point.gradient))
    return {
        name: {key: slope / steepness for key, slope in slopes.items()}
        for name, slopes in problem.margin_by_parameter(point.u).items()
    }


def _partial_factors(problem: Problem, point: DesignPoint) -> dict[str, float]:
    """Design value over characteristic value for a load, and the inverse for a resistance."""
    x, factors = problem.point(point.u), {}
    for name, towards_failure in zip(problem.names, problem.joint.per_variable(point.alpha), strict=True):
        if (characteristic := problem.characteristic_value(name)) is not None:
            is_load = towards_failure * characteristic > 0  # a larger magnitude is worse
            ratio = x[name] / characteristic if x[name] * characteristic > 0 else np.nan
            factors[name] = ratio if is_load else 1 / ratio
    return factors


def _cloud(problem: Problem) -> Cloud:
    size = int(np.clip(400_000 // problem.width, 1000, 20_000))
    x = problem.joint.draw(np.random.Generator(np.random.SFC64(0)), size)
    return Cloud(x, size, problem.outcome(x, size))


def _standard(problem: Problem, cloud: Cloud, chosen: Array | slice) -> Array:
    return problem.joint.standard(problem.joint.unpack(problem.joint.pack(cloud.x, cloud.size, chosen)))


def _undefined_nearby(problem: Problem, search: Search) -> tuple[float, str]:
    """How near the origin the margin was seen to be undefined, and why."""
    if not search.undefined:
        return np.inf, ""
    rays = np.hstack([np.outer(point, np.linspace(0, 1, 51)) for point in search.undefined])
    first = rays[:, np.where(np.isnan(problem.margin(rays)), norm(rays), np.inf).argmin()]
    return norm(first), problem.why_undefined(problem.point(first))


def _doubts(problem: Problem, search: Search, cloud: Cloud) -> list[Notice]:
    beta, doubts = search.points[0].beta, []
    undefined_at, cause = _undefined_nearby(problem, search)
    undefined_matters = pf_of(undefined_at) > (TOLERATED - 1) * pf_of(beta)
    if cloud.outcome.undefined.any():
        examples = problem.joint.pack(cloud.x, cloud.size, cloud.outcome.undefined)
        share = cloud.outcome.undefined.mean()
        doubts.append(undefined_warning(problem, share, examples, "FORM leaves them out of Pf."))
    elif undefined_matters:
        where = f"{number(undefined_at, 2)} standard deviations"
        doubts.append(Notice("undefined", f"The margin is undefined from {where} on, because of {cause}."))
    # Compare the rarer outcome, which is survival where the origin fails.
    rarer = cloud.outcome.failed if beta >= 0 else ~cloud.outcome.failed
    least, most = binomial_interval(rarer.sum(), len(rarer), confidence=0.999)
    tail = pf_of(abs(beta))
    if not least / TOLERATED <= tail <= most * TOLERATED:
        sampled = probability(cloud.outcome.failed.mean(), 2) if rarer.any() else "no such outcome"
        reason = f"{count(len(rarer))} samples of the true model give {sampled}"
    elif search.nearest_crossing < abs(beta) - 0.01:
        nearest = number(search.nearest_crossing, 3)
        reason = f"the limit state comes as near as β = {nearest}, at a corner or a jump where FORM cannot settle"
    elif undefined_matters:
        reason = "it leaves out the region where the margin is undefined, which counts as failure"
    elif (
        _union_of_regions(search.points) > TOLERATED * tail
        and binomial_interval(rarer.sum(), len(rarer))[1] > TOLERATED * tail
    ):
        betas = ", ".join(fixed(point.beta, 2) for point in search.points[:5])
        reason = f"there are several design points (β = {betas}), and FORM counts only the first"
    else:
        return doubts
    return [*doubts, Notice("approximation", f"FORM's Pf cannot be trusted: {reason}. Use Monte Carlo.")]


def _union_of_regions(points: list[DesignPoint]) -> float:
    """The sum over design points that lie in clearly different directions."""
    distinct: list[DesignPoint] = []
    for point in points:
        if all(point.alpha @ other.alpha < 0.7 for other in distinct):
            distinct.append(point)
    return sum(pf_of(abs(point.beta)) for point in distinct)


def _first_path(search: Search) -> Array:
    return np.array(search.first_path).T


def _signed_distances(problem: Problem, path: Array) -> Array:
    side = -1 if problem.margin(np.zeros((problem.dimension, 1)))[0] < 0 else 1
    return side * norm(path)


def _iterations(problem: Problem, path: Array) -> Chart:
    target = problem.project.target_beta
    return Chart(
        title="β by iteration",
        group="Convergence",
        overview=True,
        x_label="Iteration",
        y_label="β",
        curves=(Curve("β", np.arange(path.shape[1]), _signed_distances(problem, path), markers=True),),
        levels=() if target is None else (Mark("target", target),),
        whole_x=True,
    )


def _plots(problem: Problem, search: Search, cloud: Cloud, importance: dict[str, float] | None) -> tuple[Plot, ...]:
    points = [point.u for point in search.points]
    path = search.points[0].path if points else _first_path(search)
    drawn = _standard(problem, cloud, slice(_DRAWN))
    margins = StreamedDistribution(cloud.outcome.response[:4096])
    margins.add(margins.tally(cloud.outcome.response))
    return (
        _iterations(problem, path),
        pictures.plane(problem, importance, points, drawn, cloud.outcome.failed[:_DRAWN], path),
        *([pictures.response_density(problem.margin_label(), margins, "")] if margins.count else []),
        *([pictures.importance_bars(importance)] if importance else []),
        *pictures.input_densities(problem, importance, points[0] if points else None),
    )


def _design_table(problem: Problem, point: DesignPoint, importance: dict[str, float]) -> Table:
    x, rows = problem.point(point.u), []
    for name, u, alpha in zip(problem.names, point.u, point.alpha, strict=True):
        entry, share = problem.joint.inputs[name], f"{fixed(100 * importance[name], 1)} %"
        rows.append(
            (name, entry.variable.unit, number(entry.centre), number(x[name]), fixed(u, 3), fixed(alpha, 3), share)
        )
    columns = ("Variable", "Unit", "Mean", "Design value", "u", "α (+ for a load)", "Share")
    return Table("Design point", columns, tuple(rows), text_columns=2)


def _factor_table(problem: Problem, point: DesignPoint, factors: dict[str, float]) -> Table:
    x, rows = problem.point(point.u), []
    for name, factor in factors.items():
        entry = problem.joint.inputs[name]
        fractile = percent(entry.variable.characteristic or 0)
        rows.append((name, fractile, number(problem.characteristic_value(name)), number(x[name]), number(factor)))
    columns = ("Variable", "Fractile", "Characteristic value", "Design value", "Factor")
    return Table("Partial factors at this β", columns, tuple(rows))


def _sensitivity_table(problem: Problem, sensitivities: dict[str, dict[str, float]]) -> Table:
    rows = []
    for name, slopes in sensitivities.items():
        for key, slope in slopes.items():
            value = float(problem.joint.inputs[name].values[key])
            shown = percent(value, 4) if key == "cov" else number(value)
            rows.append((name, LABELS[key], shown, number(slope), fixed(slope * value / 100, 4)))
    columns = ("Variable", "Parameter", "Value", "Change of β per unit", "Change of β for 1 % more")
    return Table("Sensitivities of β", columns, tuple(rows), text_columns=2)


def _iteration_table(problem: Problem, path: Array) -> Table:
    steps = zip(_signed_distances(problem, path), problem.margin(path), strict=True)
    rows = tuple((str(index), fixed(beta, 6), number(margin)) for index, (beta, margin) in enumerate(steps))
    return Table("Iterations", ("Iteration", "β", "Margin"), rows)


METHOD = Method(
    label="FORM",
    question="Reliability",
    suits="Fast at any Pf, and finds the design point. Approximate if the limit state curves.",
    settings=FormSettings,
    run=run,
    needs=(a_condition, uncertainty, continuous_variables, one_mode),
)
