"""Gather the licence notices of everything that was bundled."""

import re
import shutil
import subprocess
import sys
import sysconfig
from importlib.metadata import Distribution, distributions
from pathlib import Path

WRITTEN = Path(__file__).parent / "licences"
_NOTICE = re.compile(r"licen[sc]e|copying|notice", re.IGNORECASE)


def write(folder: Path, bundled: list[Path]) -> None:
    """`bundled` are the files that went into the program, where they came from."""
    shutil.copytree(WRITTEN, folder)
    own = (Path(sysconfig.get_path("stdlib"), "LICENSE.txt"), Path(sys.base_prefix, "LICENSE.txt"))
    _copy(next(path for path in own if path.exists()), folder / "python" / "Python" / "LICENSE.txt")
    left = {path.resolve() for path in bundled}
    for library in distributions():
        files = {Path(str(file.locate())).resolve() for file in library.files or ()}
        if files & left and library.name != "betapoint":
            _copy_notices(library, folder / "python" / f"{library.name}-{library.version}")
        left -= files
    if shutil.which("dpkg-query"):
        for package in {_owner(path) for path in left if ".so" in path.suffixes} - {""}:
            _copy(Path("/usr/share/doc", package, "copyright"), folder / "system" / f"{package}.txt")


def _copy_notices(library: Distribution, folder: Path) -> None:
    found = [file for file in library.files or () if file.parts[0].endswith(".dist-info") and _NOTICE.search(str(file))]
    for file in found:
        parts = [part for part in file.parts[1:] if part != "licenses"]
        # Flat, because NumPy's are nested deeply enough to reach Windows's limit on the length of a path.
        _copy(Path(str(file.locate())), folder / "-".join(parts[-2:]))
    if not found and re.split("[-_]", library.name)[0].lower() not in (WRITTEN / "README.txt").read_text().lower():
        sys.exit(f"{library.name} is bundled but ships no licence notice. Add it to {WRITTEN / 'README.txt'}.")


def _owner(library: Path) -> str:
    """The Debian package that it came from, which may know it under /lib rather than /usr/lib."""
    names = [str(library), str(library).removeprefix("/usr")]
    return subprocess.run(["dpkg-query", "-S", *names], capture_output=True, text=True).stdout.partition(":")[0]


def _copy(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    # Two notices may end up with one name, and neither must be lost.
    earlier = target.read_bytes() + b"\n" if target.exists() else b""
    target.write_bytes(earlier + source.read_bytes())
