"""A design that misses its target when verified is found again, for a target raised by what it missed."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from ...arrays import Array
from ...result import Offer, Result
from ...text import listed
from .reliability_at import FAR, Verification
from .varying import Varying

_ROUNDS = 5
_NEAR_ENOUGH = 0.02

Targets = Mapping[str, float]
Found = tuple[Array, Mapping[str, float]]  # a design, and its βs by the method that found it


def corrected(
    targets: Targets,
    first: Found,
    true: Targets,
    find: Callable[[Targets], Found | None],
    measure: Callable[[Array], Targets],
) -> Array | None:
    """`true` are the first design's βs by `measure`. None if no design is found that meets the targets by it."""
    (_, own), meeting = first, None
    for _ in range(_ROUNDS):
        gaps = {name: own[name] - true[name] if max(own[name], abs(true[name])) < FAR else 0.0 for name in targets}
        if (found := find({name: max(0.0, target + gaps[name]) for name, target in targets.items()})) is None:
            break
        (design, own), true = found, measure(found[0])
        reserve = min(true[name] - target for name, target in targets.items())
        meeting = design if reserve > -_NEAR_ENOUGH else meeting
        if abs(reserve) < _NEAR_ENOUGH:
            break
    return meeting


def with_offers(
    result: Result,
    varying: Varying,
    targets: Targets,
    first: Found,
    verified: Verification | None,
    find: Callable[[Targets], Found | None],
    verify: Callable[[Array], Verification],
) -> Result:
    """Offer the design, and before it a corrected one if it misses its target."""
    if verified is None or not verified.short_of(targets):
        return replace(result, offers=(Offer("Apply this design", rounded(varying, first[0])),))
    tried: dict[bytes, Verification] = {}

    def measure(design: Array) -> Targets:
        tried[design.tobytes()] = verify(design)
        return tried[design.tobytes()].betas

    design, warning = (
        corrected(targets, first, verified.betas, find, measure),
        result.warnings[-len(verified.doubts(targets)) - 1],
    )
    spent = result.check_evaluations + sum(each.evaluations for each in tried.values())
    remedy, offers, details = "No corrected design was found within the ranges.", [], {}
    if design is not None:
        check = tried[design.tobytes()]
        shown = listed(list(map(check.named, verified.short_of(targets))))
        remedy = f"The corrected design, {varying.in_words(design)}, has a verified β of {shown}."
        offers = [Offer("Apply the corrected design", rounded(varying, design))]
        details = {"corrected_design": varying.named(design)}
    warnings = tuple(replace(w, message=f"{w.message} {remedy}") if w is warning else w for w in result.warnings)
    return replace(
        result, warnings=warnings, offers=tuple(offers), check_evaluations=spent, details={**result.details, **details}
    )


def rounded(varying: Varying, design: Array) -> dict[str, float]:
    """Five digits, or more where the range is narrow beside the value."""
    digits = 5 + np.log10(np.maximum(abs(design) / (varying.high - varying.low), 1)).astype(int)
    return {name: float(f"{value:.{k}g}") for name, value, k in zip(varying.names, design, digits, strict=True)}
