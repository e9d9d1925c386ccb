"""What the wheel holds: the command, the case study, stubs and help."""

import inspect
import re
import runpy
import subprocess
import sys
from pathlib import Path

import catchment_zones as cz
import nbclient
import nbformat
import pytest
from town import command, summary_in

REPOSITORY = Path(__file__).parents[2]


def test_the_command_runs_the_case_study(tmp_path: Path) -> None:
    assert command("case-study", "--out", tmp_path).returncode == 0
    assert cz.verify(tmp_path / "soft")
    runs = cz.case_study(out=tmp_path / "again")
    assert {name: run.summary for name, run in runs.items()} == {
        name: summary_in(tmp_path / name) for name in ("nearest", "soft", "hard", "sites")
    }
    assert command("--version").stdout.split() == ["catchment", cz.__version__]
    assert (command("zones").returncode, command("verify", tmp_path / "none").returncode) == (2, 1)


@pytest.mark.parametrize("name", ["zones", "solve", "sites", "what_if"])
def test_each_flag_is_a_keyword_with_help(name: str) -> None:
    usage = command(name.replace("_", "-"), "--help").stdout
    flags = set(re.findall(r"^ +(?:-\w, )?--([a-z-]+)", usage, re.MULTILINE)) - {"help"}
    assert len(flags) > 15
    function = getattr(cz, name)
    for keyword in (flag.replace("-", "_") for flag in flags):
        assert keyword in inspect.signature(function).parameters
        assert f"\n{keyword} : " in function.__doc__ or keyword == "out"


def test_the_stubs_have_today_s_flags() -> None:
    stub = runpy.run_path(str(REPOSITORY / "crates/python/write_options.py"))["stub"]()
    installed = Path(cz.__file__).with_name("_options.pyi").read_text(encoding="utf-8")
    assert installed == stub, "run crates/python/write_options.py"


def test_paths_need_no_other_package(town_map: Path, schools_csv: Path, tmp_path: Path) -> None:
    script = """
import sys
sys.modules.update(dict.fromkeys(["numpy", "pandas", "geopandas", "shapely", "typing_extensions"]))
import catchment_zones as cz
town, schools, out = sys.argv[1:]
run = cz.zones(town, centers=schools, population=900, out=out)
assert cz.verify(out) and sum(run.rows("centers").columns["load"]) > 899
run.zones
"""
    words = [sys.executable, "-c", script, str(town_map), str(schools_csv), str(tmp_path / "run")]
    last_line = subprocess.run(words, capture_output=True, text=True).stderr.splitlines()[-1]
    assert last_line.startswith("ImportError: this result needs geopandas")


def test_the_example_notebook_runs(tmp_path: Path) -> None:
    notebook = nbformat.read(REPOSITORY / "examples/island.ipynb", as_version=4)  # type: ignore[no-untyped-call]
    nbclient.NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any("<iframe" in output.get("data", {}).get("text/html", "") for output in outputs)
    assert "The run is verified." in outputs[-1]["text"]
