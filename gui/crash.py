"""What happens after an unexpected exception: it is logged, the work is copied to safety, and the user is told."""

import platform
import traceback
from collections.abc import Callable
from datetime import datetime
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices

from ..engine import __version__
from .widgets import MessageBar, Remedy

_LARGEST_LOG = 1_000_000


class CrashReporter:
    """It shows no dialog, which a fault in painting would open without end."""

    def __init__(self, log_file: Path, banner: MessageBar, rescue: Callable[[], object]) -> None:
        self._log_file, self._banner, self._rescue = log_file, banner, rescue

    def __call__(self, kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        logged = self._log("".join(traceback.format_exception(kind, error, trace)))
        self._rescue()
        cause = (
            "The computer ran out of memory"
            if isinstance(error, MemoryError)
            else "Something went wrong inside Betapoint"
        )
        details = f"The details are in {self._log_file}." if logged else f"It was: {kind.__name__}: {error}"
        remedies: list[Remedy] = [("Show the log", self._open_log)] if logged else []
        message = f"Sorry. {cause}, and the last action did not finish. Your project is unharmed. {details}"
        self._banner.say(message, "bad", [*remedies, ("Close", self._banner.clear)])

    def _log(self, report: str) -> bool:
        try:
            self._log_file.parent.mkdir(parents=True, exist_ok=True)
            if self._log_file.exists() and self._log_file.stat().st_size > _LARGEST_LOG:
                self._log_file.replace(self._log_file.with_suffix(".old.log"))
            with self._log_file.open("a", encoding="utf-8", errors="replace") as log:
                log.write(
                    f"{datetime.now():%Y-%m-%d %H:%M:%S} Betapoint {__version__} on {platform.platform()}\n{report}\n"
                )
        except OSError:
            return False
        return True

    def _open_log(self) -> None:
        QDesktopServices.openUrl(QUrl.fromLocalFile(self._log_file))
