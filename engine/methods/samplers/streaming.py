"""The distribution of a response, gathered chunk by chunk in constant memory."""

from typing import Any, NamedTuple

import numpy as np
import scipy

from ...arrays import Array

QUANTILES = (0.001, 0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99, 0.999)
_MOST_ATOMS = 60


class Tally(NamedTuple):
    at_or_below: Array  # for each edge
    power_sums: Array  # Σ dᵏ for k = 0 … 4, where d is the standardised value
    lowest: float
    highest: float


class StreamedDistribution:
    """Counts values below fixed edges. These are placed by a pilot sample, so they suit any shape and scale."""

    def __init__(self, pilot: Array) -> None:
        pilot = np.sort(pilot[np.isfinite(pilot)])
        pilot = pilot if len(pilot) else np.zeros(1)
        self._whole = len(np.unique(pilot)) > 2 and bool(np.all(pilot == np.round(pilot)))
        self._centre = pilot[len(pilot) // 2]
        self._scale = pilot[-1] / 2 - pilot[0] / 2 or abs(self._centre) or 1.0
        ranks = scipy.special.ndtr(np.linspace(-4, 4, 321)) * (len(pilot) - 1)
        inner = pilot[np.round(ranks).astype(int)]
        even = np.linspace(pilot[0], pilot[-1], 200)
        beyond = self._scale * np.expm1(np.linspace(0, 4, 100)[1:] ** 2)
        # A value that repeats has a probability of its own, and an edge just below it keeps the step sharp.
        self._atoms = np.intersect1d(pilot[1:][np.diff(pilot) == 0], inner)
        steps = np.nextafter(self._atoms, -np.inf)
        edges = np.unique(np.concatenate([inner, even, steps, pilot[0] - beyond, pilot[-1] + beyond]))
        self._edges = edges[np.isfinite(edges)]
        self._total = Tally(np.zeros(len(self._edges), dtype=np.int64), np.zeros(5), np.inf, -np.inf)

    def tally(self, values: Array) -> Tally:
        """Sum up one chunk, on any thread. Values that are not finite are left out."""
        ordered = np.sort(values)
        finite = ordered[ordered.searchsorted(-np.inf, "right") : ordered.searchsorted(np.inf)]
        counts = finite.searchsorted(self._edges, "right")
        lowest, highest = (finite[0], finite[-1]) if len(finite) else (np.inf, -np.inf)
        finite -= self._centre
        finite *= 1 / self._scale
        square = finite * finite
        sums = [len(finite), finite.sum(), finite @ finite, square @ finite, square @ square]
        return Tally(counts, np.array(sums), lowest, highest)

    def add(self, part: Tally) -> None:
        total = self._total
        self._total = Tally(
            total.at_or_below + part.at_or_below,
            total.power_sums + part.power_sums,
            min(total.lowest, part.lowest),
            max(total.highest, part.highest),
        )

    @property
    def count(self) -> int:
        return int(self._total.power_sums[0])

    def statistics(self) -> dict[str, Any]:
        """The four moments, the extremes, and the quantiles that have enough samples beyond them."""
        _, m1, m2, m3, m4 = self._total.power_sums / self.count
        variance = max(m2 - m1**2, 0.0) if self._total.highest > self._total.lowest else np.float64(0)
        shaped = variance or np.nan
        supported = [p for p in QUANTILES if min(p, 1 - p) * self.count >= 10]
        return {
            "mean": float(self._centre + self._scale * m1),
            "std": float(self._scale * np.sqrt(variance * self.count / max(self.count - 1, 1))),
            "skewness": float((m3 - 3 * m1 * m2 + 2 * m1**3) / shaped**1.5),
            "kurtosis": float((m4 - 4 * m1 * m3 + 6 * m1**2 * m2 - 3 * m1**4) / shaped**2),
            "min": float(self._total.lowest),
            "max": float(self._total.highest),
            "quantiles": {str(p): float(self.quantile(p)) for p in supported},
        }

    def distribution_function(self) -> tuple[Array, Array]:
        lowest, highest = self._total.lowest, self._total.highest
        inside = (self._edges >= lowest) & (self._edges < highest)
        x = np.concatenate([[np.nextafter(lowest, -np.inf)], self._edges[inside], [highest]])
        return x, np.concatenate([[0], self._total.at_or_below[inside] / self.count, [1]])

    def quantile(self, probability: float) -> float:
        x, below = self.distribution_function()
        after = int(below.searchsorted(probability))
        if np.nextafter(x[after - 1], np.inf) == x[after]:  # a step
            return float(x[after])
        between = np.interp(probability, below[after - 1 : after + 1], x[after - 1 : after + 1])
        return float(np.ceil(between) if self._whole else between)

    def atoms(self) -> tuple[Array, Array] | None:
        """The values and their probabilities, if the response takes only a few."""
        at = self._edges.searchsorted(self._atoms)
        shares = (self._total.at_or_below[at] - self._total.at_or_below[at - 1]) / self.count
        return (self._atoms, shares) if len(at) <= _MOST_ATOMS and shares.sum() > 0.99 else None

    def histogram(self, reaching: float | None = None) -> tuple[Array, Array]:
        """The density on even bins over the bulk, and out to `reaching` where that is near enough."""
        low, high = self.quantile(0.0005), self.quantile(0.9995)
        middle = self.quantile(0.9) - self.quantile(0.1)
        if middle > 0:  # a heavy tail would squeeze the rest into one bin
            low, high = max(low, self.quantile(0.1) - 3 * middle), min(high, self.quantile(0.9) + 3 * middle)
        width = high - low or self._scale
        if reaching is not None and low - 2 * width < reaching < high + 2 * width:
            low, high = min(low, reaching - 0.1 * width), max(high, reaching + 0.1 * width)
        bins = int(np.clip(1.2 * self.count ** (1 / 3), 10, 120))
        edges = np.linspace(low - 0.03 * width, high + 0.03 * width, bins + 1)
        return (edges[1:] + edges[:-1]) / 2, np.diff(np.interp(edges, *self.distribution_function())) / np.diff(edges)
