"""The portable archive and the Debian package."""

import os
import platform
import re
import shutil
import subprocess
import tarfile
from pathlib import Path

import icons

# What the program takes from the desktop rather than bundling it.
_DEPENDS = "libdbus-1-3, libegl1, libfontconfig1, libfreetype6, libgl1, libglib2.0-0, libx11-6, libx11-xcb1, libxcb1"
_CONTROL = """\
Package: betapoint
Version: {release}
Architecture: {architecture}
Maintainer: The Betapoint developers
Installed-Size: {kilobytes}
Depends: libc6 (>= {glibc}), {depends}
Recommends: fonts-dejavu-core
Section: science
Priority: optional
Description: how likely a design is to fail, and why
 Reliability analysis for engineers, in one window and with no network.
"""


def oldest_glibc(folder: Path) -> str:
    """The newest version that any bundled file asks for."""
    files = [str(file) for file in folder.rglob("*") if file.is_file() and _is_elf(file)]
    listing = subprocess.run(["objdump", "-p", *files], capture_output=True, text=True, check=True).stdout
    return max(set(re.findall(r"GLIBC_([0-9.]+)", listing)), key=lambda found: tuple(map(int, found.split("."))))


def strip_python(folder: Path) -> None:
    """A Python built from source carries 25 MB of debugging data. Wheels' libraries may break if they are stripped."""
    own = [*folder.glob("_internal/libpython*"), *folder.glob("_internal/python3*/lib-dynload/*.so")]
    subprocess.run(["strip", "--strip-debug", *map(str, own)], check=True)


def make_archive(folder: Path, release: str) -> None:
    path = folder.with_name(f"Betapoint-{release}-linux-{platform.machine()}.tar.gz")
    with tarfile.open(path, "w:gz", compresslevel=6) as archive:
        archive.add(folder, folder.name, filter=_for_anyone)


def make_deb(folder: Path, release: str, work: Path) -> None:
    if not shutil.which("dpkg-deb"):
        print("There is no dpkg-deb here, so no .deb is made.")
        return
    tree = work / "deb"
    shutil.copytree(folder, tree / "opt/betapoint", symlinks=True)
    architecture = subprocess.check_output(["dpkg", "--print-architecture"], text=True).strip()
    size = sum(file.lstat().st_size for file in tree.rglob("*"))
    facts = {"architecture": architecture, "kilobytes": size // 1024, "glibc": oldest_glibc(folder)}
    files = {
        "DEBIAN/control": _CONTROL.format(release=release, depends=_DEPENDS, **facts).encode(),
        "usr/share/applications/betapoint.desktop": Path(__file__).with_name("betapoint.desktop").read_bytes(),
        "usr/share/icons/hicolor/scalable/apps/betapoint.svg": icons.SVG.read_bytes(),
        "usr/share/icons/hicolor/48x48/apps/betapoint.png": icons.png(48),
    }
    links = {f"usr/bin/{name}": f"/opt/betapoint/{name}" for name in ("betapoint", "betapoint-gui")}
    links["usr/share/doc/betapoint/licences"] = "/opt/betapoint/licences"
    for name in (*files, *links):
        (tree / name).parent.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        (tree / name).write_bytes(content)
    for name, target in links.items():
        (tree / name).symlink_to(target)
    for path in (tree, *tree.rglob("*")):
        if not path.is_symlink():
            path.chmod(_readable(path.stat().st_mode))
    package = folder.with_name(f"betapoint_{release}_{architecture}.deb")
    command = ["dpkg-deb", "--root-owner-group", "-Zxz", "-z1", "--build", os.fspath(tree), os.fspath(package)]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)


def _is_elf(file: Path) -> bool:
    with file.open("rb") as opened:
        return opened.read(4) == b"\x7fELF"


def _readable(mode: int) -> int:
    """Whatever the builder's umask was."""
    return 0o755 if mode & 0o100 else 0o644


def _for_anyone(entry: tarfile.TarInfo) -> tarfile.TarInfo:
    entry.uid = entry.gid = 0
    entry.uname = entry.gname = ""
    entry.mode = _readable(entry.mode)
    return entry
