"""The few numbers that a template needs."""

from PySide6.QtWidgets import QWidget

from ...engine import InputError, Project
from ...engine.frontend import TEMPLATES, Fault, names_taken, text, with_template
from ..document import Document
from ..widgets import Label, row
from .dialogs import EditDialog
from .entries import Field, entry_text


class TemplateDialog(EditDialog):
    def __init__(self, parent: QWidget, document: Document, name: str) -> None:
        replaces = " It replaces the present structure; Undo brings that back." * bool(document.project.structure)
        super().__init__(
            parent, document, name, f"Each number becomes a variable, which you can change later.{replaces}"
        )
        self._name, taken = name, names_taken(document.project)
        for ask in TEMPLATES[name].asks:
            exists = bool(ask.unit) and ask.name in taken
            field = Field(ask.meaning, placeholder=f"the project's {ask.name}" * exists)
            field.setText("" if exists else entry_text(ask.usual))
            field.setEnabled(not exists)
            scatter = f", {ask.distribution} with a CoV of {text.percent(ask.cov)}" if ask.cov else ""
            note = Label("" if exists else ask.unit + scatter, "muted")
            note.setMinimumWidth(250)
            self.form.addRow(f"{ask.meaning} {ask.name}" if ask.unit else ask.meaning, row(field, note))
            if not exists:
                self.editors[ask.name] = field

    def open(self) -> None:
        for field in list(self.editors.values())[:1]:
            field.setFocus()
        super().open()

    def edited(self) -> Project:
        given = {}
        for key in self.editors:
            if (number := self.number(key, key)) is None:
                raise InputError(Fault(f"Give {key}.", key=key))
            given[key] = number
        return with_template(self.document.project, self._name, given)
