"""Starts QGIS for panel_times.py, and prints what that finds. Usage: in_qgis.py CATCHMENT ZIP"""

import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
sys.path.append(str(HERE.parents[1] / "tests/qgis"))

import launch  # noqa: E402


def main() -> None:
    program, plugin = (Path(word).absolute() for word in sys.argv[1:])
    with tempfile.TemporaryDirectory() as home:
        passed, log = launch.desktop(Path(home), "panel_times", plugin, HERE, CATCHMENT=program)
        print(Path(home, "times.md").read_text() if passed else sys.exit(log))


if __name__ == "__main__":
    main()
