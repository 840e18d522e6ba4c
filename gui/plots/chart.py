"""Curves, with their bands and reference levels."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtWidgets import QGraphicsPathItem

from ...engine.frontend import plots, text
from ..theme import colours, tinted
from .canvas import pen
from .view import PlotView


class ChartView(PlotView[plots.Chart]):
    def draw(self, plot: plots.Chart) -> None:
        self.label(plot.title, plot.x_label, plot.y_label)
        self.canvas.plotItem.getAxis("bottom").whole = plot.whole_x
        palette, legend = (colours().model, colours().muted, colours().good_text), []
        for index, curve in enumerate(plot.curves):
            colour = palette[index % len(palette)]
            if curve.band:
                outline = (
                    np.concatenate([curve.x, curve.x[::-1]]),
                    self._near(np.concatenate([curve.band[0], curve.band[1][::-1]])),
                )
                band = QGraphicsPathItem(pg.arrayToQPath(*outline))
                band.setPen(pg.mkPen(None))
                band.setBrush(tinted(colour, 0.18))
                self.canvas.add(band)
            line = self.canvas.add(pg.PlotCurveItem(curve.x, self._near(curve.y), pen=pen(colour, 2, dashed=index > 0)))
            legend.append((line, curve.label))
            if curve.markers:
                self.canvas.add(pg.ScatterPlotItem(curve.x, curve.y, size=7, pen=None, brush=colour))
        for level in plot.levels:
            self.canvas.add_line(level.value, level.label, colours().muted, before=plot.curves[0].y[-1] > level.value)
        self.canvas.set_legend(legend if len(legend) > 1 else [])

    def reset_view(self) -> None:
        if self.plot:
            x = np.concatenate([curve.x for curve in self.plot.curves])
            self.canvas.box.setXRange(x.min(), x.max() if x.max() > x.min() else x.min() + 1, padding=0.03)
            self.canvas.box.setYRange(*self._y_range(self.plot), padding=0.08)

    def describe(self, x: float, y: float) -> str:
        assert self.plot
        curve = self.plot.curves[0]
        at = np.argmin(abs(curve.x - x))
        band = f" ({text.number(curve.band[0][at], 3)} to {text.number(curve.band[1][at], 3)})" if curve.band else ""
        return f"{self.plot.x_label}: {text.number(curve.x[at])}\n{self.plot.y_label}: {text.number(curve.y[at])}{band}"

    def rows(self) -> Iterator[list[Any]]:
        assert self.plot
        banded = any(curve.band for curve in self.plot.curves)
        yield ["Curve", self.plot.x_label, self.plot.y_label, *["Band from", "Band to"] * banded]
        for curve in self.plot.curves:
            for point in np.column_stack([curve.x, curve.y, *(curve.band or ())]).tolist():
                yield [curve.label, *point]

    def _near(self, y: np.ndarray) -> np.ndarray:
        """Painting slows down badly on points that lie thousands of screens away."""
        assert self.plot
        low, high = self._y_range(self.plot)
        return np.clip(y, low - 20 * (high - low), high + 20 * (high - low))

    @staticmethod
    def _y_range(plot: plots.Chart) -> tuple[float, float]:
        y = np.concatenate([curve.y for curve in plot.curves])
        low, high = plot.y_range or (np.nanmin(y), np.nanmax(y))
        reach = high - low or 1.0
        near = [level.value for level in plot.levels if low - reach <= level.value <= high + reach]
        low, high = min([low, *near]), max([high, *near])
        return (low, high) if high > low else (low - 0.5, high + 0.5)
