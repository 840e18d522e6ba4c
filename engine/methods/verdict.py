"""Judge a result against the target."""

from ..result import Result, Verdict
from ..text import number
from .probability import pf_of

TOLERATED = 1.5  # an approximation may be off by this factor without a warning
# Warnings after which the figure itself is in doubt, with what the verdict then says.
_DOUBTS = {
    "approximation": "The approximation is not to be trusted here. See the warning.",
    "unchecked": "The result could not be checked. See the warning.",
    "poor_fit": "The fit is not to be trusted here. See the warning.",
    "few_weights": "The interval is not to be trusted. See the warning.",
}


def judge(result: Result, target_beta: float | None) -> Verdict | None:
    if target_beta is None or result.pf is None:
        return None
    target, allowed = number(target_beta, 3), pf_of(target_beta)
    low, high = result.pf_interval or (result.pf, result.pf)
    for warning in result.warnings:
        if warning.code in _DOUBTS:
            return Verdict("undecided", f"Undecided for the target {target}", _DOUBTS[warning.code])
    checked = result.details.get("check", {}).get("pf")
    if checked and not result.pf_interval and min(checked, result.pf) <= allowed < max(checked, result.pf):
        return Verdict(
            "undecided", f"Undecided for the target {target}", "It lies between this Pf and its check. Use Automatic."
        )
    if low <= allowed < high:
        return Verdict(
            "undecided", f"Undecided for the target {target}", "The target lies within the interval. Sample more."
        )
    if high <= allowed:
        detail = f"Failure is at least {_factor(allowed, high)} rarer" if result.pf == 0 else ""
        detail = detail or f"Failure is {_factor(allowed, result.pf)} rarer"
        return Verdict("met", f"β meets the target {target}", f"{detail} than the target allows.")
    detail = f"Failure is {_factor(result.pf, allowed)} likelier than the target allows."
    return Verdict("not_met", f"β is below the target {target}", detail)


def _factor(larger: float, smaller: float) -> str:
    if larger > 1e6 * smaller:
        return "a million times or more"
    return "slightly" if larger < 1.05 * smaller else f"{number(larger / smaller, 2)} times"
