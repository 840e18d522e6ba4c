"""Files that ship with the program: examples, fonts and the icon."""

from pathlib import Path

FOLDER = Path(__file__).parent


def example_files() -> list[Path]:
    return sorted((FOLDER / "examples").glob("*.json"))
