"""Keeps a saved run whole when QGIS clears away its temporary folder."""

from pathlib import Path

from qgis.core import QgsProcessingUtils

from .engine import cz


def _plain(path: Path) -> Path:
    """On Windows, the engine's paths have a prefix that QGIS's lack."""
    return Path(str(path).removeprefix("\\\\?\\")).resolve()


def keep_temporary_inputs(run: cz.Run, folder: Path) -> None:
    """Copies them into the run's `folder`, where the engine looks for an input that is gone.

    It looks there for each ending of the input's path, and knows the file by its checksum.
    """
    temporary = _plain(Path(QgsProcessingUtils.tempFolder()))
    if _plain(folder).is_relative_to(temporary):
        return
    for source in map(_plain, run.input_files):
        if source.is_relative_to(temporary):
            names = source.parts[1:]
            endings = (folder.joinpath(*names[-count:]) for count in range(2, len(names) + 1))
            content = source.read_bytes()
            copy = next(it for it in endings if not it.exists() or it.read_bytes() == content)
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(content)
