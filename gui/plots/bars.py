"""Horizontal bars, the first on top."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyqtgraph as pg

from ...engine.frontend import plots, text
from ..theme import colours
from .view import PlotView


class BarsView(PlotView[plots.Bars]):
    def __init__(self) -> None:
        super().__init__()
        self.canvas.plotItem.showGrid(True, False, 1.0)
        self.canvas.box.invertY()
        self.canvas.box.setMouseEnabled(False, False)

    def draw(self, plot: plots.Bars) -> None:
        self.label(plot.title, plot.x_label, "")
        rows = np.arange(len(plot.values))
        self.canvas.add(
            pg.BarGraphItem(x0=0, y=rows, width=plot.values, height=0.6, pen=pg.mkPen(None), brush=colours().model)
        )
        names = [text.shortened(label, 14) for label in plot.labels]
        axis = self.canvas.plotItem.getAxis("left")
        axis.setTicks([list(enumerate(names))])
        axis.setWidth(max(map(self.fontMetrics().horizontalAdvance, names)) + 20)
        for row, value in enumerate(plot.values):
            self.canvas.add_text(text.fixed(value, 0), value, row, colours().muted, anchor=(0, 0.5))

    def reset_view(self) -> None:
        if self.plot:
            count = len(self.plot.values)
            spare = max(0, (8 if self.roomy else 3) - count) / 2  # or a lone bar would fill the plot
            x_range = (0, 1.13 * self.plot.values.max())
            self.canvas.box.setRange(xRange=x_range, yRange=(-0.6 - spare, count - 0.4 + spare), padding=0)

    def describe(self, x: float, y: float) -> str:
        assert self.plot
        row = round(y)
        return (
            f"{self.plot.labels[row]}: {text.fixed(self.plot.values[row], 1)}"
            if 0 <= row < len(self.plot.labels)
            else ""
        )

    def rows(self) -> Iterator[list[Any]]:
        assert self.plot
        yield ["Name", self.plot.x_label]
        yield from map(list, zip(self.plot.labels, self.plot.values.tolist(), strict=True))
