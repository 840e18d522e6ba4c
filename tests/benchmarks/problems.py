"""The problems that the benchmarks run. RP8 and RP14 are from TNO's RPrepo collection."""

from betapoint.engine import LimitState, Project, Variable


def project(fails_when, **variables):
    return Project(
        variables=[Variable(name=name, distribution=family, **given) for name, (family, given) in variables.items()],
        limit_states=[LimitState(fails_when=fails_when)],
    )


def moments(family, mean, std):
    return family, {"mean": mean, "std": std}


PLASTIC_BEAM = project(
    "W*T - P*L/4 < 0",
    P=moments("normal", 10, 2),
    L=moments("normal", 8, 0.1),
    W=moments("normal", 1e-4, 2e-5),
    T=moments("normal", 6e5, 1e5),
)
RP8 = project(
    "x1 + 2*x2 + 2*x3 + x4 - 5*x5 - 5*x6 < 0",
    **{f"x{i}": moments("lognormal", 120, 12) for i in range(1, 5)},
    x5=moments("lognormal", 50, 10),
    x6=moments("lognormal", 40, 8),
)
RP14 = project(
    "x1 - 32/(3.141592653589793*x2^3)*sqrt(x3^2*x4^2/16 + x5^2) < 0",
    x1=("uniform", {"lower": 70, "upper": 80}),
    x2=moments("normal", 39, 0.1),
    x3=moments("gumbel", 1500, 350),
    x4=moments("normal", 400, 0.1),
    x5=moments("normal", 250_000, 35_000),
)
TEN_VARIABLES = project(
    "model*(dead + live + snow)*span^2/8 + wind*span/4 > resistance*fy*b*h^2/6",
    model=moments("lognormal", 1, 0.05),
    dead=moments("normal", 4, 0.3),
    live=moments("gamma", 2, 0.8),
    snow=moments("gumbel", 1.5, 0.6),
    span=moments("uniform", 6, 0.02),
    wind=moments("weibull", 3, 1.2),
    resistance=moments("lognormal", 1, 0.08),
    fy=moments("lognormal", 40_000, 5000),
    b=moments("normal", 0.14, 0.002),
    h=moments("normal", 0.3, 0.003),
)
