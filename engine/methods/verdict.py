"""Judge a result against the target."""

from ..result import Result, Verdict
from ..text import SPACE, number
from .probability import pf_of

# Warnings after which the figure itself is in doubt, with what the verdict then says.
_DOUBTS = {"approximation": "The approximation is not to be trusted here. See the warning."}


def judge(result: Result, target_beta: float | None) -> Verdict | None:
    if target_beta is None or result.pf is None:
        return None
    target, allowed = f"β{SPACE}≥{SPACE}{number(target_beta, 3)}", pf_of(target_beta)
    low, high = result.pf_interval or (result.pf, result.pf)
    for warning in result.warnings:
        if warning.code in _DOUBTS:
            return Verdict("undecided", f"Undecided for {target}", _DOUBTS[warning.code])
    if low <= allowed < high:
        return Verdict("undecided", f"Undecided for {target}", "The target lies within the interval. Sample more.")
    if high <= allowed:
        detail = f"Failure is at least {_factor(allowed, high)} rarer" if result.pf == 0 else ""
        detail = detail or f"Failure is {_factor(allowed, result.pf)} rarer"
        return Verdict("met", f"Meets the target {target}", f"{detail} than the target allows.")
    detail = f"Failure is {_factor(result.pf, allowed)} likelier than the target allows."
    return Verdict("not_met", f"Below the target {target}", detail)


def _factor(larger: float, smaller: float) -> str:
    if larger > 1e6 * smaller:
        return "a million times or more"
    return "slightly" if larger < 1.05 * smaller else f"{number(larger / smaller, 2)} times"
