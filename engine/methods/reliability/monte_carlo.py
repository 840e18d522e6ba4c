"""Crude Monte Carlo: draw samples and count those that fail.

    Pf = failures/N,  CoV = √((1 − Pf)/(N·Pf)).

It assumes nothing about the shape of the failure region, and needs about 2500/Pf samples for a CoV of 2 %.
"""

from collections import Counter
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...arrays import Array
from ...model.problem import Problem
from ...monitor import Watch
from ...plots import Plot
from ...result import Notice, Result, Table
from ...text import count, fixed, number, percent, probability
from .. import pictures
from ..kept_samples import KeptSamples, Selection
from ..method import Method, a_condition, setting, uncertainty
from ..probability import beta_of, binomial_cov, binomial_interval, interval_text, sampled_figures
from ..sampling import Chunk, SamplingSettings, sample
from ..streaming import StreamedDistribution, Tally
from ..undefined import undefined_warning

_MOST_MARGINS = 6


class MonteCarloSettings(SamplingSettings):
    response: str | None = setting(
        None, "Response", "The definition whose distribution is described.", empty="the margin", kind="definition"
    )


class Part(NamedTuple):
    """What one chunk found."""

    size: int
    failures: Array  # their positions in the chunk
    undefined: int
    by_mode: dict[str, int]
    tallies: dict[str, Tally]  # of the response under "", and of the modes' margins under their names
    selection: Selection


class Counting:
    def __init__(self, problem: Problem, response: str | None) -> None:
        self.samples = self.failures = self.undefined = 0
        self._problem, self._response = problem, response
        self._by_mode: Counter[str] = Counter()
        self._kept = KeptSamples(problem)
        self._history: list[tuple[int, int]] = []  # (samples, failures), at steps of 1 %
        self._next_record = 20

    def compute(self, chunk: Chunk) -> Part:
        x = self._problem.joint.draw(chunk.generator, chunk.size)
        outcome = self._problem.outcome(x, chunk.size, self._response)
        # The modes' margins may be in different units, so each is shown by itself.
        described = {"": outcome.response} | {
            mode: outcome.modes[mode][1] for mode in list(outcome.modes)[:_MOST_MARGINS]
        }
        if not self.samples:
            self._distributions = {key: StreamedDistribution(values) for key, values in described.items()}
        return Part(
            chunk.size,
            np.flatnonzero(outcome.failed),
            int(np.count_nonzero(outcome.undefined)),
            {mode: int(np.count_nonzero(failed)) for mode, (failed, _) in outcome.modes.items()},
            {key: self._distributions[key].tally(values) for key, values in described.items()},
            self._kept.select(x, outcome),
        )

    def add(self, part: Part) -> None:
        while self._next_record < self.samples + part.size:
            so_far = self.failures + int(part.failures.searchsorted(self._next_record - self.samples))
            self._history.append((self._next_record, so_far))
            self._next_record += max(1, self._next_record // 100)
        self.samples += part.size
        self.failures += len(part.failures)
        self.undefined += part.undefined
        self._by_mode.update(part.by_mode)
        for key, tally in part.tallies.items():
            self._distributions[key].add(tally)
        self._kept.add(part.selection)

    def cov(self) -> float | None:
        return binomial_cov(self.failures, self.samples)

    def result(self, seed: int, warnings: list[Notice]) -> Result:
        estimate = self._estimate(self.failures)
        modes = {mode: self._estimate(failures) for mode, failures in self._by_mode.items()}
        response = self._distributions[""].statistics() if self._distributions[""].count else None
        importance = self._kept.importance(failure_is_rare=estimate["pf"] <= 0.5)
        return Result(
            **estimate,
            warnings=(*warnings, *self._warnings(estimate["pf_interval"])),
            summary=self._summary(importance),
            evaluations=self.samples,
            seed=seed,
            importance=importance,
            modes=modes or None,
            response=response,
            details={"failures": self.failures},
            figures=sampled_figures(estimate["pf"], estimate["pf_interval"], f"{count(self.samples)} samples"),
            tables=self._tables({"Whole design" if modes else "Failure": estimate} | modes, response, importance),
            plots=self._plots(importance),
        )

    def _estimate(self, failures: int) -> dict[str, Any]:
        pf, interval = failures / self.samples, tuple(map(float, binomial_interval(failures, self.samples)))
        return {"pf": pf, "beta": beta_of(pf), "cov": binomial_cov(failures, self.samples), "pf_interval": interval}

    def _warnings(self, interval: tuple[float, float]) -> list[Notice]:
        samples, warnings = count(self.samples), []
        if not self.failures:
            bound = probability(interval[1], 2)
            warnings.append(
                Notice(
                    "no_failures", f"None of {samples} samples failed. Pf is below {bound}, but not known to be zero."
                )
            )
        if self.failures == self.samples:
            warnings.append(Notice("all_failed", f"All {samples} samples failed, so only a bound on Pf is known."))
        if self.undefined:
            share = self.undefined / self.samples
            warnings.append(undefined_warning(self._problem, share, self._kept.undefined, "They count as failures."))
        if self._response and (lost := 1 - self._distributions[""].count / self.samples):
            message = f"{self._response} has no finite value in {percent(lost, 2)} of the samples."
            warnings.append(Notice("undefined", f"{message} Its distribution leaves them out."))
        return warnings

    def _summary(self, importance: dict[str, float] | None) -> str:
        counted = f"{count(self.failures)} of {count(self.samples)} samples failed."
        return f"{pictures.drivers(importance)} {counted}" if importance else counted

    def _plots(self, importance: dict[str, float] | None) -> tuple[Plot, ...]:
        problem = self._problem
        samples, failures = np.array([*self._history, (self.samples, self.failures)]).T
        shown = np.unique(samples.searchsorted(np.linspace(0, self.samples, 400)))
        samples, failures = samples[shown], failures[shown]
        band = binomial_interval(failures, samples)
        design_point = self._kept.design_point()
        plots: list[Plot] = [
            pictures.convergence(samples, failures / samples, band, problem.project.target_beta),
            pictures.plane(problem, importance, [] if design_point is None else [design_point], *self._kept.cloud()),
        ]
        plots += self._densities()
        if importance:
            plots.append(pictures.importance_bars(importance))
        return (*plots, *pictures.input_densities(problem, importance, design_point))

    def _densities(self) -> list[Plot]:
        """First the response, or else the margin of the likeliest mode."""
        keys = [""] * bool(self._response or not self._by_mode) + [mode for mode, _ in self._by_mode.most_common()]
        plots: list[Plot] = []
        for key in keys:
            if (distribution := self._distributions.get(key)) and distribution.count:
                response = None if key else self._response
                label = response or self._problem.margin_label(key or None)
                density = pictures.response_density(label, distribution, None if response else key)
                plots.append(replace(density, overview=not plots))
                plots += [] if key else [pictures.distribution_function(density.x_label, distribution)]
        return plots

    def _tables(
        self, estimates: dict[str, Any], response: dict[str, Any] | None, importance: dict[str, float] | None
    ) -> tuple[Table, ...]:
        columns = ("Mode", "Pf", "95 % interval", "CoV", "β")
        tables = [Table("Estimates", columns, tuple(_estimate_row(*item) for item in estimates.items()))]
        if importance:
            rows = tuple((name, f"{fixed(100 * share, 0)} %") for name, share in importance.items())
            tables.append(Table("Importance", ("Variable", "Share"), rows))
        if response and (self._response or not self._by_mode):
            tables.append(_response_table(self._response or self._problem.margin_label(), response))
        return tuple(tables)


def _estimate_row(name: str, estimate: dict[str, Any]) -> tuple[str, ...]:
    pf, beta = sampled_figures(estimate["pf"], estimate["pf_interval"], "")
    cov = percent(estimate["cov"], 2) if estimate["cov"] else ""
    return name, pf.text, interval_text(estimate["pf_interval"]), cov, beta.text.removeprefix("β").strip(" =")


def _response_table(label: str, response: dict[str, Any]) -> Table:
    rows = [
        ("Mean", number(response["mean"])),
        ("Standard deviation", number(response["std"], 3)),
        ("Skewness", number(round(response["skewness"], 2))),
        ("Kurtosis (3 for a normal)", number(response["kurtosis"], 3)),
        *[(f"{percent(float(p))} quantile", number(value, 3)) for p, value in response["quantiles"].items()],
    ]
    return Table(f"Distribution of {label}", ("Statistic", "Value"), tuple(rows))


def run(problem: Problem, settings: MonteCarloSettings, watch: Watch) -> Result:
    return sample(problem, settings, watch, Counting(problem, settings.response))


METHOD = Method(
    label="Monte Carlo",
    question="Reliability",
    suits="Suits any condition; slow below Pf = 10⁻⁶.",
    settings=MonteCarloSettings,
    run=run,
    needs=(a_condition, uncertainty),
)
