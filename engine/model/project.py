"""What a project file holds. A project may be unfinished or wrong: only compiling it needs it to be valid."""

from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import AllowInfNan, BaseModel, ConfigDict, Field, Strict, StrictInt, StrictStr, field_validator

FORMAT_VERSION = 1

Number = Annotated[float, Strict(), AllowInfNan(False)]
Probability = Annotated[Number, Field(ge=0, le=1)]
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


class Inputs(Record):
    """All that Pf depends on."""

    variables: tuple[Variable, ...] = ()
    correlations: tuple[Correlation, ...] = ()
    definitions: tuple[StrictStr, ...] = ()
    limit_states: tuple[LimitState, ...] = ()
    system: StrictStr | None = None

    @field_validator("definitions")
    @classmethod
    def _one_line_each(cls, definitions: tuple[str, ...]) -> tuple[str, ...]:
        """Messages count lines, so an entry must be exactly one line of the editor."""
        return tuple(line for entry in definitions for line in entry.splitlines() or [""])


class PastWarning(Record):
    code: StrictStr
    message: StrictStr


class PastDensity(Record):
    """At evenly spaced values of a response."""

    response: StrictStr
    between: tuple[Number, Number]
    values: Annotated[tuple[Number, ...], Field(min_length=2)]


class PastRun(Record):
    """The headline of a result, and how to get it again."""

    analysis: Analysis
    time: StrictStr = ""
    version: StrictStr = ""
    pf: Probability | None = None
    beta: Number | None = None
    cov: Number | None = None
    pf_interval: tuple[Probability, Probability] | None = None
    seed: StrictInt | None = None
    evaluations: StrictInt = 0
    seconds: Number = 0.0
    warnings: tuple[PastWarning, ...] = ()
    density: PastDensity | None = None


class Study(Record):
    """The runs that were made on one set of inputs."""

    inputs: Inputs
    runs: tuple[PastRun, ...]


class Project(Inputs):
    """Everything that the user has entered, and the runs that the window has kept."""

    format: Literal["betapoint"] = "betapoint"
    version: Literal[1] = 1
    title: StrictStr = ""
    notes: StrictStr = ""
    target_beta: Number | None = None
    analysis: Analysis = Analysis()
    history: tuple[Study, ...] = ()

    @property
    def inputs(self) -> Inputs:
        return Inputs.model_construct(**{key: getattr(self, key) for key in Inputs.model_fields})
