"""The `betapoint-gui` command."""

import argparse
import gc
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QApplication

from ..engine import __version__
from ..resources import example_files
from . import theme
from .background import MainThreadCollector
from .storage import Storage
from .window import MainWindow


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="betapoint-gui", description="Betapoint's window.")
    parser.add_argument("project", nargs="?", type=Path, metavar="PROJECT", help="a project file to open")
    parser.add_argument("--version", action="version", version=f"Betapoint {__version__}")
    options = parser.parse_args(arguments)
    if sys.platform == "linux" and not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))):
        sys.exit(
            f"There is no screen to open the window on. In a terminal, try:\n    betapoint run {example_files()[0]}"
        )
    application = QApplication(["betapoint-gui"])
    window = open_window(application, options.project)
    status = application.exec()
    window.deleteLater()
    return status


def open_window(application: QApplication, project: Path | None) -> MainWindow:
    application.setApplicationName("Betapoint")
    collector = MainThreadCollector(application)
    theme.install(application)
    window = MainWindow(Storage())
    collector.may_take_long = lambda: not window.runner.running
    sys.excepthook = window.crash_reporter
    window.show()
    QTimer.singleShot(30, window, lambda: _finish_starting(window, project))
    return window


def _finish_starting(window: MainWindow, project: Path | None) -> None:
    window.load_slow_parts()
    if project:
        window.files.open(project)
    if not window.banner.message():
        window.files.offer_recovery()
    # The libraries live as long as the program, and looking through them would make every collection slow.
    window.document.reviewed.connect(gc.freeze, type=Qt.ConnectionType.SingleShotConnection)


if __name__ == "__main__":
    sys.exit(main())
