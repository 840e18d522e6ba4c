"""What a project file holds. A project may be unfinished or wrong: only compiling it needs it to be valid."""

from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import AllowInfNan, BaseModel, ConfigDict, Strict, StrictStr, field_validator

FORMAT_VERSION = 1

Number = Annotated[float, Strict(), AllowInfNan(False)]
Parameter = Number | StrictStr | None  # a number, a formula, or not given


class Record(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    def replace(self, **changes: Any) -> Self:
        """A copy with some fields changed."""
        return type(self)(**(dict(self) | changes))


class Variable(Record):
    """An uncertain quantity or a constant. Its distribution decides which of the parameters apply."""

    name: StrictStr = ""
    distribution: StrictStr = ""
    value: Parameter = None
    mean: Parameter = None
    std: Parameter = None
    cov: Parameter = None
    log_mean: Parameter = None
    log_std: Parameter = None
    location: Parameter = None
    shape: Parameter = None
    scale: Parameter = None
    lower: Parameter = None
    mode: Parameter = None
    upper: Parameter = None
    dof: Parameter = None
    trials: Parameter = None
    probability: Parameter = None
    shift: Parameter = None
    truncate: tuple[Parameter, Parameter] | None = None
    observations: tuple[Number, ...] | None = None
    characteristic: Number | None = None
    unit: StrictStr = ""
    description: StrictStr = ""


class Correlation(Record):
    """The ordinary (Pearson) correlation coefficient of two variables."""

    between: tuple[StrictStr, StrictStr]
    rho: Number


class LimitState(Record):
    """A failure mode: a name, and the condition under which the design fails in that way."""

    name: StrictStr = ""
    fails_when: StrictStr = ""


class Analysis(Record):
    """A method, or None for the default one, and its settings as further keyword arguments."""

    model_config = ConfigDict(frozen=True, extra="allow")

    method: StrictStr | None = None

    if TYPE_CHECKING:

        def __init__(self, *, method: str | None = None, **settings: Any) -> None: ...

    @property
    def settings(self) -> dict[str, Any]:
        return dict(self.model_extra or {})


class Project(Record):
    """Everything that the user has entered."""

    format: Literal["betapoint"] = "betapoint"
    version: Literal[1] = 1
    title: StrictStr = ""
    notes: StrictStr = ""
    variables: tuple[Variable, ...] = ()
    correlations: tuple[Correlation, ...] = ()
    definitions: tuple[StrictStr, ...] = ()
    limit_states: tuple[LimitState, ...] = ()
    system: StrictStr | None = None
    target_beta: Number | None = None
    analysis: Analysis = Analysis()

    @field_validator("definitions")
    @classmethod
    def _one_line_each(cls, definitions: tuple[str, ...]) -> tuple[str, ...]:
        """Messages count lines, so an entry must be exactly one line of the editor."""
        return tuple(line for entry in definitions for line in entry.splitlines() or [""])
