"""Central São Paulo at 2.5 m, from file to map: time, memory, and how both grow."""

import json
import subprocess
import tempfile
from pathlib import Path

from _shared import COMMAND, best_seconds, heading, real_data, report, seconds_and_gigabytes


def run(size: int, days: int) -> tuple[float, float]:
    """Seconds and peak GB."""
    extract = real_data() / "osm/saopaulo_centre.osm.pbf"
    with tempfile.TemporaryDirectory() as out:
        options = f"--size {size} --resolution 2.5 --days {days} --save-every 7 --out {out}".split()
        seconds, memory = seconds_and_gigabytes(
            "city", "centre", "--osm", extract, "--baseline-only", *options
        )
        solver = json.loads(Path(out, "summary.json").read_bytes())["solver"]
    label = f"{solver['cells'] / 1e6:.1f} M cells, {days} days, {solver['seconds']:.0f} s stepping"
    report(label, seconds, "s")
    report("  its peak memory", memory, "GB")
    return seconds, memory


heading("Scale")
report(
    "geo-dengue --help",
    best_seconds(lambda: subprocess.check_output([*COMMAND, "--help"])),
    "s",
)
run(500, 1)  # compiles
small = run(3162, 42)
longer = run(3162, 126)
large = run(10_000, 42)
report("ten times the cells", large[0] / small[0], "times the time")
report("three times the days", longer[1] / small[1], "times the memory")
