"""Automatic over 20 seeds beside OpenTURNS, and each sampler's stated CoV against its real scatter."""

import re
import sys
import time

import numpy as np
import openturns as ot
from engine_speed import peer_event
from goals import Goals

from betapoint.engine import run
from problems import HARD, PLASTIC_BEAM, PUBLIC, standard
from support import BEAM_PF, project

SEEDS = range(1, 21)
SCATTER_SEEDS = range(1, 101)
SAMPLERS = {
    "monte_carlo": {"samples": 200_000},
    "latin_hypercube": {"samples": 200_000},
    "importance_sampling": {"samples": 2000, "check": False},
    "subset_simulation": {"samples": 100_000, "check": False},
    "directional_sampling": {"samples": 2000, "check": False},
    "asymptotic_sampling": {"samples": 50_000, "check": False},
    "auto": {"samples": 2000},
}


def peer_form(made):
    """Abdo–Rackwitz from the mean."""
    event, inputs = peer_event(made, _peer_text(made))
    solver = ot.AbdoRackwitz()
    solver.setStartingPoint(inputs.getMean())
    algorithm = ot.FORM(solver, event)
    try:
        algorithm.run()
    except (RuntimeError, TypeError):
        return None
    return algorithm.getResult().getEventProbability()


def peer_subset(made, seed):
    """With 10 000 samples a level, its default."""
    ot.RandomGenerator.SetSeed(seed)
    algorithm, start = ot.SubsetSampling(peer_event(made, _peer_text(made))[0]), time.perf_counter()
    try:
        algorithm.run()
    except (RuntimeError, TypeError):
        return np.nan, time.perf_counter() - start
    return algorithm.getResult().getProbabilityEstimate(), time.perf_counter() - start


def _peer_text(made):
    return re.sub(" < 0$", "", made.limit_states[0].fails_when)


def automatic(goals, title, problems, with_peer):
    print(f"\n{title}: worst error, intervals that hold the reference, median and worst seconds")
    errors, held, seconds = [], [], []
    for name, (made, exact) in problems.items():
        results = [run(made, "auto", {"seed": seed}) for seed in SEEDS]
        errors.append(max(abs(result.pf / exact - 1) for result in results))
        held += [result.pf_interval[0] <= exact <= result.pf_interval[1] for result in results]
        times = [result.seconds for result in results]
        seconds += times
        cells = [
            name,
            f"{exact:.2e}",
            f"{errors[-1]:.1%}",
            sum(held[-len(SEEDS) :]),
            f"{np.median(times):.2f}",
            f"{max(times):.2f}",
        ]
        if with_peer:
            own, theirs = run(made, "form"), peer_form(made)
            cells.append(f"FORM {own.pf / exact:.3g}{' warns' * bool(own.warnings)}")
            cells.append("peer FORM error" if theirs is None else f"peer FORM {theirs / exact:.3g}")
            estimates, spent = np.array([peer_subset(made, seed) for seed in SEEDS]).T
            cells.append(f"peer subset worst {abs(estimates / exact - 1).max():.0%} in {np.median(spent):.2f}")
        print(" ", *cells, sep=" | ", flush=True)
    goals.at_most("worst error, %", 100 * max(errors), 7)
    goals.at_least("intervals that hold the reference, %", 100 * np.mean(held), 90)
    goals.at_most("median time, s", np.median(seconds), 0.5)
    goals.at_most("worst time, s", max(seconds), 5)


def scatter(goals):
    print(f"\nThe plastic beam over {len(SCATTER_SEEDS)} seeds: stated CoV, real scatter, bias, intervals that hold")
    for method, settings in SAMPLERS.items():
        results = [run(PLASTIC_BEAM, method, settings | {"seed": seed}) for seed in SCATTER_SEEDS]
        estimates, stated = np.array([(result.pf / BEAM_PF, result.cov) for result in results]).T
        held = np.mean([result.pf_interval[0] <= BEAM_PF <= result.pf_interval[1] for result in results])
        print(
            f"  {method} | {stated.mean():.1%} | {estimates.std(ddof=1):.1%} | {estimates.mean() - 1:+.1%} | {held:.0%}"
        )
        goals.at_most("  real over stated", estimates.std(ddof=1) / stated.mean(), 1.25)
    flat = project("x1 + x2 > 3.615*sqrt(2)", **standard(2))
    results = [run(flat, "importance_sampling", {"samples": 1000, "seed": seed}) for seed in SCATTER_SEEDS]
    print(f"\nImportance sampling with 1000 samples at Pf = 1.5e-4: stated CoV {np.mean([r.cov for r in results]):.1%}")
    goals.at_most("real scatter, %", 100 * np.std([r.pf for r in results], ddof=1) / 1.5017e-4, 8)


def main():
    ot.Log.Show(ot.Log.NONE)
    goals = Goals()
    automatic(goals, "Public problems", PUBLIC, with_peer=True)
    automatic(goals, "Our own hard problems", HARD, with_peer=False)
    scatter(goals)
    return goals.missed


if __name__ == "__main__":
    sys.exit(main())
