import re

from PySide6.QtCore import QUrl

from betapoint.engine.frontend import FAMILIES, FUNCTIONS, METHODS
from betapoint.gui.installation_check import InstallationCheck
from betapoint.gui.manual import PAGES, Manual
from betapoint.resources import MANUAL
from support import beam


def test_checking_the_installation_gives_a_record_and_leaves_the_project_alone(user, tmp_path):
    user.load(beam())
    user.window.menus.check.trigger()
    dialog = user.window.findChild(InstallationCheck)
    user.wait(dialog.save.isEnabled)
    assert dialog.outcome.message() == f"All {dialog.list.topLevelItemCount()} checks passed."
    with user.answering(tmp_path / "record"):
        user.click(dialog.save)
    assert "passed  beam, FORM: beta 2.944184, reference 2.944184" in (tmp_path / "record.txt").read_text("utf-8-sig")
    assert user.project == beam()


def test_f1_in_a_formula_opens_its_page_and_links_lead_on(user):
    user.click(user.window.failure.definitions)
    user.press("F1")
    manual = user.window.findChild(Manual)
    assert manual.page.toPlainText().startswith("Formulas")
    assert manual.page.verticalScrollBar().value() == 0
    manual.page.anchorClicked.emit(QUrl("methods.md#warnings"))
    assert manual.page.toPlainText().startswith("Methods")
    assert manual.page.verticalScrollBar().value() > 0


def test_the_manual_is_complete_and_its_links_stay_inside_it():
    pages = {name: (MANUAL / name).read_text("utf-8") for name in PAGES}
    assert set(re.findall(r"\]\(([^)#]+)", "".join(pages.values()))) <= set(PAGES)
    settings = [key for method in METHODS.values() for key in method.settings.model_fields]
    pages["all"] = "".join(pages.values())
    for page, words in (("formulas.md", FUNCTIONS), ("distributions.md", FAMILIES), ("all", [*METHODS, *settings])):
        assert [word for word in words if f"`{word}" not in pages[page]] == []
