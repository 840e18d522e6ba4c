"""Every method by its name in project files, in the order of the picker."""

from ..faults import Fault, InputError, did_you_mean
from ..text import listed, shortened
from .method import Method
from .reliability import (
    asymptotic_sampling,
    auto,
    directional_sampling,
    evaluate,
    form,
    importance_sampling,
    integration,
    latin_hypercube,
    monte_carlo,
    second_moment,
    sorm,
    subset_simulation,
)
from .response import (
    collocation,
    dimension_reduction,
    polynomial_chaos,
    response_surface,
    tolerance_limits,
    transformation,
)
from .stochastic import neumann, perturbation, spectral, weighted_integral

METHODS: dict[str, Method] = {
    "auto": auto.METHOD,
    "form": form.METHOD,
    "sorm": sorm.METHOD,
    "monte_carlo": monte_carlo.METHOD,
    "latin_hypercube": latin_hypercube.METHOD,
    "importance_sampling": importance_sampling.METHOD,
    "subset_simulation": subset_simulation.METHOD,
    "directional_sampling": directional_sampling.METHOD,
    "asymptotic_sampling": asymptotic_sampling.METHOD,
    "integration": integration.METHOD,
    "fosm": second_moment.FIRST_ORDER,
    "sosm": second_moment.SECOND_ORDER,
    "evaluate": evaluate.METHOD,
    "transformation": transformation.METHOD,
    "polynomial_chaos": polynomial_chaos.METHOD,
    "dimension_reduction": dimension_reduction.METHOD,
    "collocation": collocation.METHOD,
    "response_surface": response_surface.METHOD,
    "tolerance_limits": tolerance_limits.METHOD,
    "perturbation": perturbation.METHOD,
    "neumann": neumann.METHOD,
    "weighted_integral": weighted_integral.METHOD,
    "spectral": spectral.METHOD,
}
DEFAULT_METHOD = "auto"


def find_method(name: str) -> Method:
    if name not in METHODS:
        hint = did_you_mean(name, METHODS) or f" Choose from {listed(list(METHODS), 'or', most=100)}."
        raise InputError(Fault(f"There is no method '{shortened(name)}'.{hint}", "analysis", key="method"))
    return METHODS[name]
