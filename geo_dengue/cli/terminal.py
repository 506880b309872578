"""This module shows every command's progress, warnings, errors and tables."""

import contextlib
import gc
import logging
import re
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import click

from geo_dengue.base.progress import Progress
from geo_dengue.base.text import printable
from geo_dengue.cli.console import echo, system_language, translate
from geo_dengue.language.errors import GeoDengueError, GeoDengueWarning
from geo_dengue.language.messages import Message, localised


class _Refusal(click.ClickException):
    """click prints this error as one message, and exits with the status of bad input."""

    exit_code = 2


class _LogPrinter(logging.Handler):
    """This prints the library's log, but shows what is being compiled on the progress bar."""

    def __init__(self, show_as_progress: Callable[[str], None]) -> None:
        super().__init__()
        self._show_as_progress = show_as_progress

    def emit(self, record: logging.LogRecord) -> None:
        """Show one record, in the terminal's language."""
        if record.name == "geo_dengue.computing.compiled":
            self._show_as_progress(translate(record.msg))
        else:
            print(printable(translate(record.msg)), file=sys.stderr)


@contextlib.contextmanager
def running() -> Iterator[Progress]:
    """Show progress, then the warnings; or, if the input is refused, that one message alone."""
    import rich.console
    import rich.progress

    console = rich.console.Console(stderr=True)
    bar = rich.progress.Progress(
        rich.progress.BarColumn(),
        rich.progress.TimeElapsedColumn(),
        rich.progress.TextColumn("{task.description}", markup=False),
        console=console,
        transient=True,
        disable=not console.is_terminal,
    )
    task = bar.add_task(translate(Message("server.starting")), total=1)
    logger = logging.getLogger("geo_dengue")
    handler = _LogPrinter(lambda doing: bar.update(task, description=doing))
    logger.setLevel(logging.INFO)
    logger.addHandler(handler)
    if threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGTERM, signal.default_int_handler)  # clear up as for Ctrl-C
    gc.set_threshold(100_000)  # the libraries load a million objects, none of them garbage

    def show_progress(doing: str, share: float) -> None:
        bar.update(task, description=translate(doing), completed=share)

    try:
        with (
            bar if console.is_terminal else contextlib.nullcontext(),
            warnings.catch_warnings(record=True) as caught,
        ):
            warnings.simplefilter("always", GeoDengueWarning)
            yield show_progress
    except GeoDengueError as error:
        raise _Refusal(printable(translate(str(error)))) from error
    except MemoryError as error:
        raise _Refusal(translate(Message("terminal.memory_ran_out"))) from error
    finally:
        logger.removeHandler(handler)
        logger.setLevel(logging.NOTSET)
        gc.freeze()  # nor need they be searched again at exit
    for warning in caught:
        echo(Message("terminal.warning", text=warning.message), err=True)


def _translate_cell(text: str) -> str:
    """Return a table's cell in the terminal's language, whether it is a number or words."""
    is_number = re.fullmatch(r"[-+]?\d[\d,.]*(e[-+]\d+)?%?", text)
    return localised(text, system_language()) if is_number else printable(translate(text))


def print_table(headings: Sequence[str], rows: Sequence[Sequence[str]], left: int = 1) -> None:
    """Print aligned text, never cut: ``left`` columns to the left and the rest to the right."""
    lines = [[_translate_cell(cell) for cell in row] for row in [headings, *rows]]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for number, line in enumerate(lines):
        labels = map(str.ljust, line[:left], widths)
        values = map(str.rjust, line[left:], widths[left:])
        click.secho("  ".join([*labels, *values]).rstrip(), bold=number == 0)


def shown_path(folder: Path | None, file: str = "") -> Path:
    """Return the path of a result to show: from the present folder, if it is within that."""
    assert folder  # a command always writes
    here = Path.cwd().resolve()
    path = folder.resolve() / file
    return path.relative_to(here) if path.is_relative_to(here) else path
