"""Beside the density preview: the parameters that the table has no column for."""

import re
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QGridLayout, QWidget

from ...engine import InputError, Variable
from ...engine.frontend import FAMILIES, LABELS, as_typed, edits, given_parameters, readings, text, variable_edits
from ..document import Document
from ..widgets import Label, named
from .entries import Field, as_share, entry_text, read_entry, read_number, replacement_remedies

_IN_THE_TABLE = ("value", "mean", "std", "cov")
_SHORT_LABELS = {
    "lower": "Lower",
    "upper": "Upper",
    "dof": "Freedom",
    "log_mean": "Mean of ln",
    "log_std": "Std. of ln",
}
# Label, placeholder and tooltip.
_OPTIONS = {
    "observations": ("Values", "31.2; 29.8; 33.5", "Separate them with semicolons or spaces, or paste a column."),
    "truncate_low": ("Cut below", "no", "Truncate: leave out lower values. The parameters are those before the cut."),
    "truncate_high": ("Cut above", "no", "Truncate: leave out higher values. The parameters are those before the cut."),
    "shift": ("Starts at", "0", "Shift: a lower bound other than zero. The mean includes it."),
    "characteristic": (
        "Char. value",
        "fractile",
        "The fractile of the characteristic value, such as 5 %. FORM then gives a partial factor.",
    ),
}


class VariableDetails(QWidget):
    remark = Signal(str, str, list)

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self._row = document, -1
        self._shown: list[str] | None = None
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setVerticalSpacing(3)
        self._grid.setHorizontalSpacing(5)
        self.form = named(QComboBox(), "How the variable is given")
        self.form.activated.connect(self._choose_form)
        self._labels = {"form": Label("Given by", "muted")}
        self.fields: dict[str, Field] = {}
        for key in dict.fromkeys([*(key for key in LABELS if key not in ("mean", "std", "cov")), *_OPTIONS]):
            usual = (_SHORT_LABELS.get(key, key.capitalize()), "", f"The {LABELS.get(key)}: a number or a formula.")
            label, placeholder, hint = _OPTIONS.get(key, usual)
            self._labels[key], self.fields[key] = Label(label, "muted"), Field(label, hint, placeholder)
            self._labels[key].setToolTip(hint)
            self.fields[key].setMinimumWidth(56)
            self.fields[key].committed.connect(partial(self.enter, key))
        for widget in self._widgets():
            widget.setParent(self)
            widget.hide()

    def show_row(self, row: int) -> None:
        if row != self._row:
            for field in self.fields.values():
                field.setModified(False)
        self._row = row
        variable = self._variable()
        self._arrange(_keys_for(variable) if variable else [])
        if variable is None:
            return
        self.form.clear()
        self.form.addItems([text.listed([LABELS[key] for key in form]) for form in variable_edits.forms_of(variable)])
        if variable_edits.form_of(variable):
            self.form.setCurrentIndex(variable_edits.forms_of(variable).index(variable_edits.form_of(variable)))
        inspection, given = self._document.inspection, given_parameters(variable)
        faults = inspection.faults_in("variables") if inspection else []
        wrong = {fault.key for fault in faults if fault.index == row and not fault.missing}
        shown = {key: entry_text(entry) for key, entry in given.items()}
        shown["characteristic"] = entry_text(variable.characteristic, percent=True)
        shown["observations"] = "; ".join(map(as_typed, variable.observations or ()))
        for key, field in self.fields.items():
            field.show_text(shown.get(key, ""))
            field.mark(key in wrong)

    def enter(self, key: str, typed: str) -> None:
        variable = self._variable()
        if variable is None:
            return
        self.remark.emit("", "hint", [])
        try:
            if key == "observations":
                variable = variable.replace(observations=_read_observations(typed) or None)
            elif key == "characteristic":
                fractile = read_number(typed, "Fractile")
                variable = variable.replace(characteristic=fractile and as_share(fractile, typed))
            else:
                variable = variable_edits.with_parameter(variable, key, read_entry(typed))
        except InputError as error:
            fault = error.faults[0]
            self.fields[key].setModified(True)  # keeps the text for mending
            self.fields[key].mark(True)
            self.remark.emit(fault.message, "bad", replacement_remedies(fault, partial(self._retype, key)))
            return
        self._apply(variable)

    def _retype(self, key: str, typed: str) -> None:
        self.fields[key].setText(typed)
        self.enter(key, typed)

    def _choose_form(self, index: int) -> None:
        variable, inspection = self._variable(), self._document.inspection
        if variable and (form := variable_edits.forms_of(variable)[index]) != variable_edits.form_of(variable):
            self._apply(
                variable_edits.with_form(variable, form, inspection.moments.get(variable.name) if inspection else None)
            )

    def _apply(self, variable: Variable) -> None:
        self._document.edit(edits.with_variable(self._document.project, self._row, variable), "editing a parameter")
        self.show_row(self._row)

    def _variable(self) -> Variable | None:
        variables = self._document.project.variables
        return variables[self._row] if 0 <= self._row < len(variables) else None

    def _widgets(self) -> list[QWidget]:
        return [self.form, *self._labels.values(), *self.fields.values()]

    def _arrange(self, keys: list[str]) -> None:
        """Two to a row; the wide ones have a row to themselves, and the two cuts share one."""
        if keys == self._shown:
            return
        self._shown, place = keys, 0
        for widget in self._widgets():
            self._grid.removeWidget(widget)
        wanted: list[QWidget] = []
        for key in keys:
            wide, editor = key in ("form", "observations"), self.form if key == "form" else self.fields[key]
            place += place % 2 * (wide or key == "truncate_low")
            self._grid.addWidget(self._labels[key], place // 2, 2 * (place % 2))
            self._grid.addWidget(editor, place // 2, 2 * (place % 2) + 1, 1, 3 if wide else 1)
            if wanted:
                QWidget.setTabOrder(wanted[-1], editor)
            wanted += [self._labels[key], editor]
            place += 1 + wide
        for widget in self._widgets():
            widget.setVisible(widget in wanted)


def _keys_for(variable: Variable) -> list[str]:
    family = FAMILIES.get(variable.distribution)
    if family is None:
        return []
    keys = ["form"] * (len(family.forms) > 1) + [
        key for key in variable_edits.form_of(variable) if key not in _IN_THE_TABLE
    ]
    keys += ["observations"] * (not family.forms or bool(variable.observations))
    # One that does not belong, from a file written by hand, is shown so that it can be cleared.
    keys += [key for key in given_parameters(variable) if key not in (*keys, *_IN_THE_TABLE, *_OPTIONS)]
    keys += ["value"] * (variable.value is not None and variable.distribution != "constant")
    keys += ["shift"] * (family.positive or variable.shift is not None)
    if variable.distribution != "constant" or variable.truncate or variable.characteristic is not None:
        keys += ["characteristic", "truncate_low", "truncate_high"]
    return keys


def _read_observations(typed: str) -> list[float]:
    """With semicolons or line breaks between the values, a space may group thousands."""
    pieces = r"[^;\t\r\n]+" if re.search(r"[;\t\r\n]", typed) else r"\S*[^\s,]"
    values = []
    for piece in re.finditer(pieces, typed):
        if len(numbers := readings(piece[0])) == 1:
            values.append(numbers[0])
        elif piece[0].strip():
            try:
                read_number(piece[0], f"Value {len(values) + 1}")
            except InputError as error:
                raise InputError(replace(error.faults[0], text=typed, span=piece.span())) from None
    return values
