"""The Python package catchment-zones, of which the plugin has a copy for each system."""

import importlib
import sys
import sysconfig
import warnings
from pathlib import Path
from platform import machine
from typing import TYPE_CHECKING

__all__ = ["cz"]


def _system() -> str:
    # An Intel QGIS on an ARM computer needs the Intel engine. On Windows, `machine` says ARM.
    processor = sysconfig.get_platform() if sys.platform == "win32" else machine()
    is_arm = processor.endswith(("arm64", "aarch64"))
    name = {"win32": "windows", "darwin": "macos"}.get(sys.platform, sys.platform)
    return f"{name}_{'arm64' if is_arm else 'x86_64'}"


if TYPE_CHECKING:
    import catchment_zones as cz
else:
    _ENGINES = Path(__file__).parent / "engines"
    if not (_ENGINES / _system()).is_dir():
        _present = ", ".join(sorted(it.parent.name for it in _ENGINES.glob("*/catchment_zones")))
        raise ImportError(
            f"This ZIP of Catchment Zones has an engine for {_present or 'no system'}, "
            f"but none for {_system()}. Install one that was built for this system."
        )
    cz = importlib.import_module(f".engines.{_system()}.catchment_zones", __package__)

# The plugin shows each run's warnings itself.
warnings.filterwarnings("ignore", category=cz.CatchmentWarning)
