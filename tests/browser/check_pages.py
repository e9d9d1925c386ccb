#!/usr/bin/env python3
"""Tests the report, the comparison and the published pages in headless Chromium and Firefox."""

import argparse
import csv
import subprocess
import sys
import tempfile
from pathlib import Path

import address_checks
import chromium
import firefox
import paper_checks
import report_checks
from page import faults

DATA = Path(__file__).resolve().parents[2] / "data"
ISLAND = DATA / "isle-of-wight.osm.pbf"
BROWSERS = {"chromium": chromium.launch, "firefox": firefox.launch}
AWKWARD_CENTERS = [
    ("id", "name", "lon", "lat", "capacity"),
    ("001", "</script><b>x", -1.2930, 50.7005, 900),
    ("002", "Школа №5", -1.1620, 50.7280, 1500),
    ("003", '=SUM(A1) & "<!--"', -1.1760, 50.6350, 1100),
    ("004", "<img src=x>", -1.5200, 50.6830, 700),
]
PLANS = ["As it is", "One <b>fewer"]


def make_pages(program: Path, osm: Path, scratch: Path) -> None:
    def run(*words: str | Path) -> None:
        done = subprocess.run([program, *words], cwd=scratch, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr

    with (scratch / "centers.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(AWKWARD_CENTERS)
    run(
        "zones",
        ISLAND,
        "--centers=centers.csv",
        "--population=4000",
        "--title",
        PLANS[0],
        "--out=run",
    )
    run("what-if", "run", "--close=004", "--title", PLANS[1], "--out=closed")
    run("compare", "run", "closed", "--out=compared")
    run("publish", "run", "closed", "--out=published")
    run("zones", osm, "--centers-tag=amenity=school", "--blocks", "--out=schools")
    run("publish", "schools", "--out=addresses")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path, help="the catchment program")
    parser.add_argument("--browser", choices=BROWSERS, action="append")
    parser.add_argument("--map", type=Path, default=ISLAND, help="whose addresses are looked up")
    parser.add_argument("--addresses", type=int, default=1000, help="how many of them")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        make_pages(args.program.resolve(), args.map.resolve(), scratch)
        addresses = address_checks.addresses_in_zones(args.map, scratch / "addresses/zones.geojson")
        for browser in args.browser or BROWSERS:
            print(f"In {browser}:")
            with BROWSERS[browser]() as page:
                report_checks.check(page, scratch / "run")
                paper_checks.check_comparison(page, scratch / "compared", PLANS)
                paper_checks.check_public(page, scratch / "published", PLANS)
                address_checks.check(page, scratch / "addresses", addresses, args.addresses)
    sys.exit(f"failed: {'; '.join(faults)}" if faults else 0)


if __name__ == "__main__":
    main()
