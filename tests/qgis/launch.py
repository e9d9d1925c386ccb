"""Starts QGIS in a new profile, with nothing of this Python environment."""

from __future__ import annotations

import os
import subprocess
from pathlib import Path

ZIP = Path(
    os.environ.get("PLUGIN_ZIP", Path(__file__).parents[2] / "dist/catchment_zones_qgis.zip")
)
INSIDE = Path(__file__).parent / "inside"
# QGIS then asks the internet for no news, fonts or plugins.
SETTINGS = """\
[core]
NewsFeed\\httpsfeedqgisorg\\disabled=true
[app]
news-feed\\items\\httpsfeedqgisorg\\disabled=true
plugin_installer\\checkOnStart=false
[plugin-manager]
automatically-check-for-updates=false
[fonts]
downloadMissingFonts=false
[PythonPlugins]
processing=true
"""


def new_profile(home: Path, further_settings: str = "") -> Path:
    profile = home / "profiles/default"
    (profile / "QGIS").mkdir(parents=True)
    (profile / "QGIS/QGIS3.ini").write_text(SETTINGS + further_settings, encoding="utf-8")
    return profile


def run(home: Path, *words: object, **variables: object) -> subprocess.CompletedProcess[str]:
    environment = {
        "PATH": "/usr/bin:/bin",
        "HOME": home,
        "XDG_RUNTIME_DIR": home,
        "QGIS_CUSTOM_CONFIG_PATH": home,
        "LANG": "C.UTF-8",
        **variables,
    }
    return subprocess.run(
        [str(word) for word in words],
        env={name: str(value) for name, value in environment.items()},
        cwd=home,
        capture_output=True,
        encoding="utf-8",
        timeout=900,
    )


def desktop(
    home: Path, modules: str, plugin: Path, *folders: Path, **variables: object
) -> tuple[bool, str]:
    """Installs `plugin` in QGIS on a screen of its own, and runs the checks of `modules` there.

    Those are in `inside` or in `folders`. Returns whether they passed, and their log.
    """
    new_profile(home)
    screen = ["xvfb-run", "--auto-servernum", "--server-args=-screen 0 1500x1000x24 -dpi 96"]
    outcome = run(
        home,
        *screen,
        *["qgis", "--nologo", "--noversioncheck", "--code", INSIDE / "start.py"],
        PYTHONPATH=os.pathsep.join(map(str, [INSIDE, *folders])),
        PYTHONDONTWRITEBYTECODE=1,
        PLUGIN_ZIP=plugin.absolute(),
        CHECKS=modules,
        **variables,
    )
    log = home / "checks.log"
    said = log.read_text(encoding="utf-8") if log.exists() else outcome.stderr
    return outcome.returncode == 0 and said.rstrip().endswith("OK"), said
