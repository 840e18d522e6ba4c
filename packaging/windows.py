"""The portable archive and the installer. makensis runs on Linux too, which is how the installer's script is tested."""

import os
import shutil
import subprocess
import sys
from pathlib import Path, PureWindowsPath


def make_archive(folder: Path, release: str) -> None:
    shutil.make_archive(str(folder.with_name(f"Betapoint-{release}-windows")), "zip", folder.parent, folder.name)


def make_installer(folder: Path, release: str, icon: Path, work: Path) -> Path:
    usual_place = Path(os.environ.get("PROGRAMFILES(X86)", ""), "NSIS")
    compiler = shutil.which("makensis") or shutil.which("makensis", path=usual_place)
    if compiler is None:
        sys.exit("The installer needs NSIS. Install it, with `winget install NSIS.NSIS` for one, and build again.")
    removals, installer = work / "removals.nsh", folder.with_name(f"Betapoint-{release}-setup.exe")
    removals.write_text(removal_commands(folder), "utf-8-sig")
    given = {"VERSION": release, "FOLDER": folder, "ICON": icon, "REMOVALS": removals, "INSTALLER": installer}
    defines = [f"-D{name}={value}" for name, value in given.items()]
    subprocess.run([compiler, "-V2", "-WX", *defines, str(Path(__file__).with_name("installer.nsi"))], check=True)
    return installer


def removal_commands(folder: Path) -> str:
    """Each installed file by name, and each folder only if that leaves it empty. So a project saved there survives."""
    lines = []
    for path in sorted(folder.rglob("*"), key=lambda path: path.parts, reverse=True):
        name = str(PureWindowsPath(path.relative_to(folder))).replace("$", "$$")
        lines.append(f'{"RMDir" if path.is_dir() else "Delete"} "$INSTDIR\\{name}"\n')
    return "".join(lines)
