"""The city job from command to map, and the size and opening time of its page."""

import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from _shared import best_seconds, heading, real_data, report, seconds_and_gigabytes

scratch = tempfile.TemporaryDirectory()
out = Path(scratch.name)


def run(*arguments: object) -> None:
    seconds_and_gigabytes("city", *arguments, "--out", out)


def report_page(name: str, size: str, ready: str = "") -> None:
    report(f"{name}: map.html", (out / "map.html").stat().st_size / 1e6, "MB", size)
    if chromium := shutil.which("chromium"):
        with sync_playwright() as playwright:
            page = playwright.chromium.launch(executable_path=chromium).new_page()
            page.goto((out / "map.html").as_uri())
            report(
                f"{name}: ready", int(page.get_attribute("body", "data-ready")) / 1e3, "s", ready
            )


heading("geo-dengue city")
report(
    "juizdefora, schematic", best_seconds(lambda: run("juizdefora", "--schematic"), 2), "s", "≤ 20"
)
osm = real_data() / "osm"
moved = "--osm", osm / "santamaria.osm.pbf", "--center", "-29.6960,-53.8165"
report(
    "juizdefora, on Santa Maria", best_seconds(lambda: run("juizdefora", *moved), 2), "s", "≤ 20"
)
run("copacabana", "--osm", osm / "copacabana.osm")
report_page("Copacabana", "≤ 5", "≤ 2")
run("santamaria", "--osm", osm / "santamaria.osm.pbf")
report_page("all of Santa Maria", "≤ 15")
