"""The part of the build that runs where the wheel is installed: freeze it, add the notices, and wrap it up."""

import json
import sys
from importlib.metadata import version
from pathlib import Path

import icons
import linux
import notices
import PyInstaller.__main__
import windows

HERE = Path(__file__).parent


def main(work: Path, dist: Path) -> None:
    folder, release = dist / "Betapoint", version("betapoint")
    icons.write_ico(work / "betapoint.ico")
    options = ["--noconfirm", "--log-level=WARN", f"--workpath={work}", f"--distpath={dist}"]
    PyInstaller.__main__.run([*options, str(HERE / "betapoint.spec")])
    notices.write(folder / "licences", [Path(path) for path in json.loads((work / "bundled.json").read_bytes())])
    if sys.platform == "win32":
        windows.make_archive(folder, release)
        windows.make_installer(folder, release, work / "betapoint.ico", work)
    elif sys.platform == "linux":
        (folder / "betapoint.svg").write_bytes(icons.SVG.read_bytes())
        linux.strip_python(folder)
        linux.make_archive(folder, release)
        linux.make_deb(folder, release, work)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
