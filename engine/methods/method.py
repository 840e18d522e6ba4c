"""What a method is: a settings class and a function, with the words that present them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from ..faults import Fault, InputError, did_you_mean
from ..model.problem import NO_CONDITION, Problem
from ..monitor import Watch
from ..result import Result
from ..text import listed, shortened


class Settings(BaseModel):
    """The base of every method's settings. The form in the window and the help in the terminal are made from it."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    def in_brief(self) -> str:
        """What the user should know about these settings without opening them."""
        return ""


def setting(default: Any, label: str, meaning: str, *, empty: str = "", kind: str = "", **limits: Any) -> Any:
    """Declare a setting. `empty` says what None stands for, and `kind` overrides the kind that its type implies."""
    return Field(default, title=label, description=meaning, json_schema_extra={"empty": empty, "kind": kind}, **limits)


class CheckedSettings(Settings):
    check: bool = setting(
        True,
        "Check by sampling",
        "Compare Pf with a short, independent sampling of the true model, and warn if it is off.",
    )


class SettingInfo(NamedTuple):
    key: str
    label: str
    meaning: str
    kind: Literal["number", "integer", "boolean", "choice", "percent", "definition"]
    default: Any
    empty: str
    choices: tuple[str, ...]


Need = Callable[[Problem], Fault | None]  # says why a method cannot serve a problem


@dataclass(frozen=True)
class Method:
    label: str
    question: str  # its group in the picker
    suits: str  # one line on when to use it
    settings: type[Settings]
    run: Callable[[Problem, Any, Watch], Result]
    needs: tuple[Need, ...] = ()
    gives_pf: bool = True  # so that its runs can be compared

    def obstacle(self, problem: Problem) -> Fault | None:
        return next(filter(None, (need(problem) for need in self.needs)), None)

    def describe_settings(self) -> list[SettingInfo]:
        infos = []
        for key, schema in self.settings.model_json_schema()["properties"].items():
            own = schema.get("anyOf", [schema])[0]  # the type without its "or None"
            kind: Any = schema["kind"] or ("choice" if "enum" in own else own["type"])
            words = schema["title"], schema["description"]
            infos.append(SettingInfo(key, *words, kind, schema["default"], schema["empty"], tuple(own.get("enum", ()))))
        return infos

    def read_settings(self, given: Mapping[str, Any]) -> Settings:
        # 1e6 is a fine number of samples, but true is not.
        whole = {key: int(v) if isinstance(v, float) and v.is_integer() else v for key, v in given.items()}
        try:
            return self.settings.model_validate(whole, strict=True)
        except ValidationError as error:
            raise InputError(*[self._explain(item) for item in error.errors()]) from None

    def _explain(self, item: Any) -> Fault:
        key, known = str(item["loc"][0]), list(self.settings.model_fields)
        if item["type"] == "extra_forbidden":
            hint = did_you_mean(key, known) or (f" Its settings are {listed(known)}." if known else "")
            return Fault(f"{self.label} has no setting '{shortened(key)}'.{hint}", "analysis", key=key)
        demand = item["msg"].replace("Input should", "it must").replace("valid integer", "whole number")
        given = shortened(repr(item["input"]), 30)
        return Fault(f"Setting '{key}': {demand.replace('valid ', '')} (it is {given}).", "analysis", key=key)


def a_condition(problem: Problem) -> Fault | None:
    return None if problem.modes else NO_CONDITION


def uncertainty(problem: Problem) -> Fault | None:
    message = "Nothing is uncertain. Give a variable a distribution and a standard deviation above zero."
    return None if problem.dimension else Fault(message, "variables", missing=True)


def continuous_variables(problem: Problem) -> Fault | None:
    discrete = [entry.name for entry in problem.variables if entry.discrete]
    message = (
        f"This method follows the slope of the margin, and a discrete variable ({listed(discrete)}) moves in steps "
        "that have no slope. Use Automatic."
    )
    return Fault(message, "analysis") if discrete else None
