"""Finding towns by IBGE code or by name, however they are spelled."""

import re
from collections import defaultdict
from collections.abc import Iterable

from geo_dengue.base.text import closest, fold
from geo_dengue.language.errors import InputError
from geo_dengue.language.messages import Message, joined

_STATES = """
    11 RO Rondônia, 12 AC Acre, 13 AM Amazonas, 14 RR Roraima, 15 PA Pará, 16 AP Amapá,
    17 TO Tocantins, 21 MA Maranhão, 22 PI Piauí, 23 CE Ceará, 24 RN Rio Grande do Norte,
    25 PB Paraíba, 26 PE Pernambuco, 27 AL Alagoas, 28 SE Sergipe, 29 BA Bahia,
    31 MG Minas Gerais, 32 ES Espírito Santo, 33 RJ Rio de Janeiro, 35 SP São Paulo, 41 PR Paraná,
    42 SC Santa Catarina, 43 RS Rio Grande do Sul, 50 MS Mato Grosso do Sul, 51 MT Mato Grosso,
    52 GO Goiás, 53 DF Distrito Federal
"""
STATES = {
    int(code): (letters, name)
    for code, letters, name in (state.strip().split(" ", 2) for state in _STATES.split(","))
}
_CODE = re.compile(r"(\d{6,7})(?:[.,]0+)?(?:\D.*)?")
_IRREGULAR_CODES = (2201919, 2201988, 2202251, 2611533, 3117836, 3152131, 4305871, 5203939, 5203962)
# Renamings that no rule of spelling explains.
_FORMER_NAMES = {"Embu": "Embu das Artes", "Florínia": "Florínea", "Brodósqui": "Brodowski"}
_SAME_SOUND = (("j", "g"), ("z", "s"), ("ss", "s"), ("y", "i"), ("th", "t"), ("ph", "f"))


def state_code(text: str) -> int | None:
    """None stands for all Brazil."""
    if fold(text) in {"all", "br", "brasil", "brazil"}:
        return None
    for code, names in STATES.items():
        if fold(text) in {str(code), *map(fold, names)}:
            return code
    letters = ", ".join(sorted(letters for letters, _ in STATES.values()))
    raise InputError(Message("brazil.no_state", text=text, letters=letters))


def state_of(code: int) -> str:
    return STATES.get(code // 100_000, ("", ""))[0]


def full_code(text: str) -> int | None:
    """The seven-digit code that the text starts with; None for no town's, such as 350000.

    >>> [full_code(text) for text in ("355030 SAO PAULO", "530010.0", "220191", "350000", "Total")]
    [3550308, 5300108, 2201919, None, None]
    """
    text = re.sub(r"^(?:(\d)[.,\s])?(\d{3})[.,\s](\d{3})$", r"\1\2\3", text)  # with thousands
    if not (match := _CODE.fullmatch(text.strip().lstrip("'"))) or match[1][2:6] == "0000":
        return None
    if len(digits := match[1]) == 7:
        return int(digits)
    doubled = [int(digit) * (1 + place % 2) for place, digit in enumerate(digits)]
    regular = 10 * int(digits) + -sum(value // 10 + value % 10 for value in doubled) % 10
    return next((code for code in _IRREGULAR_CODES if code // 10 == int(digits)), regular)


def _sound(name: str) -> str:
    """What old and new spellings share: Moji-Mirim and Mogi Mirim, Ipauçu and Ipaussu."""
    letters = fold(name.casefold().replace("ç", "s"))
    letters = re.sub(r"\bd[aeo]s?\b| ", "", letters)
    for old, new in _SAME_SOUND:
        letters = letters.replace(old, new)
    return letters


class TownIndex:
    """The positions of a run's towns."""

    def __init__(self, codes: Iterable[int], names: Iterable[str]) -> None:
        self._codes, self._names = list(codes), list(names)
        self._by_code = {code // 10: place for place, code in enumerate(self._codes)}
        self._states = {code // 100_000 for code in self._codes}
        self._by_name: dict[str, list[int]] = defaultdict(list)
        self._by_sound: dict[str, list[int]] = defaultdict(list)
        for place, (code, name) in enumerate(zip(self._codes, self._names, strict=True)):
            former = [old for old, new in _FORMER_NAMES.items() if fold(new) == fold(name)]
            for spelling in (name, *former):
                for text in (spelling, f"{spelling} {state_of(code)}"):
                    self._by_name[fold(text)].append(place)
                    self._by_sound[_sound(text)].append(place)

    def __len__(self) -> int:
        return len(self._codes)

    def label(self, place: int) -> str:
        return f"{self._names[place]} ({state_of(self._codes[place])}, {self._codes[place]})"

    def knows(self, text: str) -> bool:
        code = full_code(text)
        return code // 10 in self._by_code if code else _sound(text) in self._by_sound

    def states_with(self, name: str) -> set[int]:
        return {self._codes[place] // 100_000 for place in self._by_sound.get(_sound(name), [])}

    def is_elsewhere(self, text: str) -> bool:
        """Whether a text that `find` does not know is a code from beyond the run's states."""
        return (code := full_code(text)) is not None and code // 100_000 not in self._states

    def find(self, text: str, where: str) -> int | None:
        """By code, name, or name and state. A name that fits several towns is an error."""
        if code := full_code(text):
            return self._by_code.get(code // 10)
        places = sorted(set(self._by_name.get(fold(text)) or self._by_sound.get(_sound(text), [])))
        if len(places) > 1:
            raise InputError(
                Message(
                    "brazil.could_give",
                    where=where,
                    text=text,
                    places=joined(Message("words.or"), map(self.label, places)),
                )
            )
        return next(iter(places), None)

    def require(self, text: str, where: str) -> int:
        if (place := self.find(text, where)) is None:
            guesses = closest(text, self._names)
            hint = (
                Message("brazil.did_mean", guesses=joined(Message("words.or"), guesses))
                if guesses
                else ""
            )
            raise InputError(Message("brazil.no_town_run_name", where=where, text=text, hint=hint))
        return place


def examples(names: Iterable[object], most: int = 5) -> str:
    distinct = list(dict.fromkeys(map(str, names)))
    return ", ".join(distinct[:most]) + ", …" * (len(distinct) > most)
