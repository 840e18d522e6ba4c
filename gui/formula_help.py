"""The formula language on one page. The list of functions comes from the engine."""

import html

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QTextBrowser, QWidget

from ..engine.frontend import FUNCTIONS
from .widgets import column

_BASICS = {
    "moment = P*L/4  # at midspan": "a definition, with a comment",
    "moment > capacity": "a condition: the design fails when it holds",
    "y < 9 or y > 11": "also and, not, <=, >=, ==, != and chains such as 2 < x < 3",
    "R - S": "a bare expression fails below zero",
    "+  -  *  /  ^  pi": "−2^2 is −4; pasted × · ÷ ≤ ≥ ² ³ π mean what they show",
    "1.5   2.1e5": "in a formula, the decimal mark is a point",
}


class FormulaHelp(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Formulas")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        functions = {f"{name}({function.arguments})": function.meaning for name, function in FUNCTIONS.items()}
        page = QTextBrowser()
        page.setHtml(f"<h3>Writing formulas</h3>{_table(_BASICS)}<h3>Functions</h3>{_table(functions)}")
        self.setLayout(column(page))
        self.resize(720, 560)


def _table(entries: dict[str, str]) -> str:
    cells = "<tr><td width=280><code>{}</code></td><td>{}</td></tr>"
    return (
        f"<table cellpadding=3>{''.join(cells.format(*map(html.escape, entry)) for entry in entries.items())}</table>"
    )
