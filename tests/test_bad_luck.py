"""Runs that are killed halfway, and faults too large to quote."""

import itertools
import multiprocessing
import os
from pathlib import Path

import pytest

import geo_dengue
from geo_dengue import InputError
from geo_dengue.export.folder import read_summary, staged, stamped, write_summary


def publish(folder, files):
    with staged(folder) as staging:
        for name, text in files.items():
            (staging / name).parent.mkdir(exist_ok=True)
            (staging / name).write_text(text)
        write_summary(staging, stamped("city", {}))


def die_in_the_swap(folder, files, renames):
    """Publish the files, but end the process after so many renames."""
    rename = Path.rename
    done = itertools.count()

    def rename_or_die(source, target):
        if source != target and next(done) == renames:
            os._exit(9)
        return rename(source, target)

    Path.rename = rename_or_die
    publish(folder, files)


@pytest.mark.parametrize("renames", range(6))
def test_the_next_command_finishes_a_swap_that_was_killed(tmp_path, renames):
    folder = tmp_path / "out"
    new = {"a.csv": "new", "sub/c.csv": "new"}
    publish(folder, {"a.csv": "old", "b.csv": "old"})
    (folder / "mine.txt").write_text("mine")
    context = multiprocessing.get_context("spawn")
    process = context.Process(target=die_in_the_swap, args=(folder, new, renames))
    process.start()
    process.join()
    assert process.exitcode == 9
    assert read_summary(folder, "city")["files"] == [*new, "summary.json"]
    found = {p.relative_to(folder).as_posix(): p.read_text() for p in folder.rglob("*.[ct]*")}
    assert found == new | {"mine.txt": "mine"}
    assert not list(folder.glob(".*"))


@pytest.mark.parametrize(
    "text",
    [
        *(f"days = {'[' * depth}{']' * depth}" for depth in (200, 500)),
        "".join(f'[[strategies]]\nname = "s{number}"\n' for number in range(51)),
    ],
    ids=["nested", "nested deeper", "51 strategies"],
)
def test_a_huge_fault_gets_a_short_message(text):
    Path("s.toml").write_text(text)
    with pytest.raises(InputError) as caught:
        geo_dengue.city("s.toml", center=(-22.5, -43.2))
    assert len(str(caught.value)) < 150
