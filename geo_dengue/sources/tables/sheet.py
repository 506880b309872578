"""A table under its headings. Whatever is taken from it or left out is put on record."""

import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from geo_dengue.base.arrays import Floats
from geo_dengue.brazil.town_names import examples
from geo_dengue.language.errors import InputError
from geo_dengue.language.messages import Message, joined
from geo_dengue.language.notices import Reading, notify
from geo_dengue.scenarios.memory_table import Source
from geo_dengue.sources.dates import days_of, week_of
from geo_dengue.sources.tables.grid import Rows
from geo_dengue.sources.tables.headings import Headings
from geo_dengue.sources.tables.numbers import numbers_of
from geo_dengue.sources.tables.schema import Unit

Texts: TypeAlias = "pd.Series[str]"
TOTAL = r"(?i)^\W*(?:sub.?)?(?:tota(?:l|is)|soma|sum|grand total)\b"
_MOST_STRAYS = 0.2


def is_total(heading: str) -> bool:
    return bool(re.match(TOTAL, heading))


@dataclass(frozen=True)
class Sheet:
    path: Source
    title: Rows
    """Whatever stands above the headings."""
    headings: Headings
    below: Mapping[str, str]
    """What a second row of headings, or of units, has under each column."""
    cells: pd.DataFrame
    """Text, indexed by line number."""
    totals: pd.DataFrame
    """The rows of totals that the file prints."""
    separator: str
    reading: Reading
    first_line: int = 2

    def __len__(self) -> int:
        return len(self.cells)

    def has(self, *names: str) -> bool:
        return self.headings.has(*names) or any(name in self.headings.chosen for name in names)

    def heading(self, name: str) -> str:
        """Of the one column that is this quantity."""
        found, option = self.headings.candidates(name), self.headings.option
        if len(found) > 1 and len(set(found)) == 1:
            raise InputError(Message("tables.two_columns_named", path=self.path, found=found[0]))
        if len(found) > 1:
            raise InputError(
                Message(
                    "tables.could_choose",
                    path=self.path,
                    name=name,
                    found=joined(Message("words.or"), map(repr, found[:12])),
                    option=option(name, found[0]),
                )
            )
        if not found:
            chosen = self.headings.chosen.get(name)
            raise InputError(
                Message(
                    "tables.no_column_name",
                    path=self.path,
                    chosen=repr(chosen) if chosen else Message("tables.for", name=name),
                    listing=self.headings.listing,
                    option=option(name),
                )
            )
        self.reading.columns.setdefault(name, {"heading": found[0]})
        return found[0]

    def note_columns(self, name: str, headings: Sequence[str]) -> None:
        """Put on record a quantity that several columns hold."""
        shown = headings if len(headings) < 4 else [headings[0], "…", headings[-1]]
        self.reading.columns[name] = {"heading": ", ".join(shown).replace("\n", " ")}

    def with_cells(self, cells: pd.DataFrame) -> "Sheet":
        return replace(self, cells=cells)

    def texts(self, name: str) -> Texts:
        """Blank if the table lacks the quantity."""
        if not self.has(name):
            return pd.Series("", self.cells.index, dtype=str)
        texts = self.cells[self.heading(name)]
        part = self.headings.layout.parts.get(name)
        return texts.str.extract(part)[0].fillna("") if part else texts

    def unit(self, name: str) -> Unit | None:
        """As the user, the heading, the row under it, the title, the cells or the layout state."""
        heading, quantity = self.heading(name), self.headings.kind.quantities[name]
        if name in self.headings.chosen and (unit := self.headings.choice(name)[1]):
            return unit
        line = rf"{re.escape(heading)}\s.*\(([^(]+)\)\W*"
        notes = [match[1] for row in self.title if (match := re.fullmatch(line, " ".join(row)))]
        ends = [
            re.sub(r"^[-−+\d.,\s]+", "", t) for t in self.cells[heading].head(20) if t[:1].isdigit()
        ]
        stated = [self.below.get(heading, ""), *notes, *ends, self.headings.layout.units.get(name)]
        units = (quantity.unit_named(text) for text in stated if text)
        return quantity.unit_in(heading) or next(filter(None, units), None)

    def fault(self, line: Hashable, heading: str, cause: str) -> InputError:
        value = self.cells[heading].get(line)
        return InputError(
            Message(
                "tables.line_column",
                path=self.path,
                line=line,
                heading=heading,
                value=value,
                cause=cause,
            )
        )

    def without(self, rows: ArrayLike, reason: str, *, warn: bool = False) -> "Sheet":
        """``reason`` is a key of the language's ``left_out``."""
        if not (is_out := np.asarray(rows, bool)).any():
            return self
        self.reading.left_out[reason] += (count := int(is_out.sum()))
        if warn:
            lines = examples(self.cells.index[is_out][:6])
            notify(f"rows_{reason}", count=count, file=self.path.name, lines=lines)
        return self.with_cells(self.cells[~is_out])

    def filled_down(self, names: Iterable[str], others: Sequence[Texts]) -> "Sheet":
        """With the blanks of merged cells filled. They are plainly such if no value is ever written
        twice running, and ``others`` still tell the rows apart."""
        cells = self.cells[[self.heading(name) for name in names if self.has(name)]]
        is_blank = (cells == "").all(axis=1)
        if cells.empty or not others or not is_blank.any() or is_blank.iloc[0]:
            return self
        keys = pd.concat(others, axis=1)
        is_merged, written = is_blank & (keys != "").any(axis=1), cells[~is_blank]
        filled = cells.mask(is_merged, written.reindex(cells.index, method="ffill"), axis=0)
        is_twice = pd.concat([filled, keys], axis=1).duplicated(keep=False)
        if (written == written.shift()).all(axis=1).any() or is_twice[is_merged].any():
            return self
        column = joined(Message("scenario.and"), cells.columns)
        notify("rows_filled_down", count=int(is_merged.sum()), file=self.path.name, column=column)
        return self.with_cells(self.cells.assign(**{str(k): v for k, v in filled.items()}))

    def matrix(self, name: str, headings: Sequence[str], unit: Unit | None = None) -> Floats:
        """Some columns of a quantity, in its own unit, with NaN in the gaps."""
        quantity, rows = self.headings.kind.quantities[name], len(self)
        texts = pd.concat([self.cells[heading] for heading in headings], ignore_index=True)
        if quantity.units:
            ends = pd.unique(texts.head(20).str.replace(r"^[-−+\d.,\s]+", "", regex=True))
            for end in ends:
                if end in ("°", "º") or (end and unit and quantity.unit_named(end) == unit):
                    texts = texts.str.removesuffix(end)
        raw = numbers_of(texts, quantity, self.separator)
        values = (
            np.round(raw * unit.scale + unit.shift, 10)
            if unit and unit != quantity.units[0]
            else raw
        )

        def first(is_wrong: ArrayLike, cause: str) -> InputError:
            column, row = divmod(int(np.argmax(is_wrong)), rows)
            return self.fault(self.cells.index[row], headings[column], cause)

        if np.isinf(raw).any() and not quantity.mistyped:
            raise first(np.isinf(raw), Message("tables.not_number"))
        low, high = quantity.range
        if count := int((is_stray := (values < low) | (values > high)).sum()):
            span = Message("tables.from", low=low, high=high) + "".join(
                f" {u.name}" for u in quantity.units[:1]
            )
            span = (
                Message("tables.degrees", span=Message("tables.from", low=low, high=high))
                if span.endswith(" °")
                else span
            )
            if quantity.strict:
                is_negative = values[is_stray][0] < 0 <= low
                raise first(
                    is_stray,
                    Message(
                        "tables.correct",
                        value=Message("tables.negative")
                        if is_negative
                        else Message("tables.not", span=span),
                    ),
                )
            if (
                count > max(1, _MOST_STRAYS * (known := (~np.isnan(values)).sum()))
                or count == known
            ):
                units = "".join(f" ({unit.name})" for unit in quantity.units[1:2])
                option = self.headings.option(name, headings[0] + units)
                raise first(
                    is_stray,
                    Message(
                        "tables.not_like_values",
                        name=name,
                        span=span,
                        count=count,
                        known=known,
                        option=option,
                    ),
                )
            line = self.cells.index[int(is_stray.argmax()) % rows]
            notify(
                "values_impossible",
                count=count,
                column=headings[0],
                file=self.path.name,
                line=str(line),
            )
            self.reading.impossible[name] = count
        return np.where(is_stray, np.nan, values).reshape(len(headings), rows).T

    def values(self, name: str) -> Floats:
        """In the quantity's own unit, with NaN in the gaps, or throughout if it is lacking."""
        if not self.has(name):
            return np.full(len(self), np.nan)
        heading, unit = self.heading(name), self.unit(name)
        quantity = self.headings.kind.quantities[name]
        if quantity.units:
            own = quantity.units[0].name
            self.reading.columns[name]["unit"] = unit.name if unit else f"{own}, not stated"
        if quantity.unit_in_doubt and not unit:
            option = self.headings.option(name, f"{heading} ({quantity.units[1].name})")
            notify("unit_assumed", file=self.path.name, column=heading, unit=own, option=option)
        return self.matrix(name, [heading], unit)[:, 0]

    def days(self, *names: str, steps: Sequence[int] = ()) -> "list[pd.Series[pd.Timestamp]]":
        """Of columns that share their order of day and month; NaT for what is no date. Where both
        orders can be, a series takes the one that gives one of its usual ``steps``, in days."""
        unit = next(filter(None, (self.unit(name) for name in names if self.has(name))), None)
        texts = pd.concat([self.texts(name) for name in names], ignore_index=True)
        is_stated = {"month first": True, "day first": False}.get(unit.name if unit else "")
        days, is_month_first = days_of(texts, is_stated, steps)
        for name in filter(self.has, names) if is_month_first is not None else ():
            self.reading.columns[name]["unit"] = "month first" if is_month_first else "day first"
            if is_month_first and not is_stated:
                option = self.headings.option(name, f"{self.heading(name)} (day first)")
                notify("month_first", file=self.path.name, column=self.heading(name), option=option)
        return [pd.Series(each, self.cells.index) for each in np.split(days, len(names))]

    def sundays(self, name: str) -> "pd.Series[pd.Timestamp]":
        """Of a column of weeks, in the row's ``year`` if they have none; NaT for what is no
        week."""
        keys = list(zip(self.texts(name), self.texts("year"), strict=True))
        found = {key: week_of(*key) for key in set(keys)}
        return pd.Series(np.array([found[key] for key in keys], "datetime64[D]"), self.cells.index)

    def check_total(self, printed: float, read: float, where: str) -> None:
        if not np.isnan(printed):
            self.reading.totals["agree" if np.isclose(printed, read) else "differ"] += 1
            if not np.isclose(printed, read):
                values = {"printed": float(printed), "read": float(read), "where": where}
                notify("total_differs", file=self.path.name, **values)

    def check_totals(self, name: str, headings: Sequence[str], values: Floats) -> None:
        """Against the last row of totals, or all of them together if they are subtotals."""
        if not self.totals.empty:
            texts = pd.concat([self.totals[heading] for heading in headings])
            printed = numbers_of(texts, self.headings.kind.quantities[name], self.separator)
            if np.isfinite(printed).any():
                sums = np.nansum(printed.reshape(len(headings), -1), axis=0, where=True)
                read = float(np.nansum(values))
                total = sums.sum() if np.isclose(sums.sum(), read) else sums[-1]
                self.check_total(total, read, str(self.totals.index[-1]))

    def mention_lookalikes(self, names: Iterable[str]) -> None:
        """A column that may be a missing quantity is pointed out, and not used."""
        used = {column["heading"] for column in self.reading.columns.values()}
        for name in (name for name in names if not self.has(name)):
            quantity = self.headings.kind.quantities[name]
            if alike := [h for h in self.headings.row if h not in used and quantity.resembles(h)]:
                values = {"columns": examples(alike), "option": self.headings.option(name)}
                notify("column_unused", file=self.path.name, quantity=name, **values)
