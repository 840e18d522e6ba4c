"""Every method by its name in project files, in the order of the picker."""

from ..faults import Fault, InputError, did_you_mean
from ..text import listed, shortened
from .method import Method
from .reliability import evaluate, form, monte_carlo

METHODS: dict[str, Method] = {
    "monte_carlo": monte_carlo.METHOD,
    "form": form.METHOD,
    "evaluate": evaluate.METHOD,
}
DEFAULT_METHOD = "monte_carlo"


def find_method(name: str) -> Method:
    if name not in METHODS:
        hint = did_you_mean(name, METHODS) or f" Choose from {listed(list(METHODS), 'or', most=100)}."
        raise InputError(Fault(f"There is no method '{shortened(name)}'.{hint}", "analysis", key="method"))
    return METHODS[name]
