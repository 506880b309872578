"""A street as a clerk types it, taken apart so that its spellings can be compared."""

import contextlib
import functools
import itertools
import re
from collections.abc import Iterable
from typing import NamedTuple

import enderecobr
from rapidfuzz.distance import OSA

from geo_dengue.base.text import fold


def _by_spelling(groups: str) -> dict[str, str]:
    return {word: group.split()[0] for group in groups.split(",") for word in group.split()}


ROADS = _by_spelling(
    "rua r ra ru ria rus rau rya rrua ruaa,avenida av ave avn avd aven avenid,estrada est estr etr,"
    "rodovia rod,alameda al alam,via"
)
_TYPES = ROADS | _by_spelling(
    "travessa tv tr trav trv travesa trevessa tva,beco bc,praca pc pca prc,largo lgo,viela,"
    "subida sub,passagem psg,servidao,acesso,caminho"
)
_LONG_TYPES = ("avenida", "travessa", "estrada", "rodovia", "alameda")
# Clerks and registers add or drop these at will.
_TITLES = _by_spelling(
    "doutor dr dra doutora,professor prof profa professora,padre pe pde,frei,dom d,dona dna,"
    "general gal gen,coronel cel,capitao cap,major maj,tenente ten tte,sargento sgt sarg,cabo,"
    "marechal mal,almirante alm,brigadeiro brig,comandante cmte,soldado,engenheiro eng,"
    "vereador ver vereadora,deputado dep,senador sen,governador gov,prefeito pref,"
    "presidente pres,ministro min,desembargador des desemb,conselheiro cons,comendador com,"
    "monsenhor mons,conego,pastor,irma,madre,maestro,jornalista jorn,poeta,compositor,escritor,"
    "advogado,cantor,expedicionario,embaixador,visconde visc,barao,conde,marques,duque,"
    "corrego corr,alto,ladeira lad,vila vl,conjunto cj conj,loteamento lot,sitio,cais"
)
_WORDS = _by_spelling("sao s,santa sta,santo sto,junior jr,filho fo,senhora sra,maria ma")
_CONNECTIVES = {"de", "da", "do", "das", "dos", "e"}
_ORDINALS = "primeir segund terceir quart quint sext setim oitav non decim"
_NUMBERS = {fold(enderecobr.numero_por_extenso(n)).replace(" e ", " "): n for n in range(1, 200)}
_NUMBERS |= {stem + end: n for n, stem in enumerate(_ORDINALS.split(), 1) for end in "ao"}
_NUMBERS |= {"catorze": 14, "quatorze": 14, "duas": 2}
_ROMAN = re.compile(r"(?=.)x{0,2}(ix|iv|v?i{0,3})")
_COMPLEMENT = re.compile(
    r"s ?n|sem numero|aptos?|apt?|apartamento|bl|bloco|casa|cs|fundos|q|qd|quadra|lt|lote|"
    r"prox|proximo|perto|edf?|edificio|cond|condominio|cep|bairro"
)
_NUMBER_MARKS = {"n", "no", "nro", "nr", "num", "numero"}
_UNKNOWN = re.compile(
    r"(rua )?(ign\w*|nao (inform|sab|const)\w*|sem (inform|ender|nome|denom).*|x+|0*|ni)"
)
_SOUNDS = [
    (re.compile(old), new)
    for old, new in (
        each.split(">")
        for each in "ph>f [cs]h>x (?<![ln])h> y>i w>v s?c(?=[ei])>s qu(?=[ei])|k|q>c g(?=[ei])>j "  # noqa: SIM905
        r"z>s m(?![aeiou])>n ct>t (.)\1>\1".split()
    )
]


class Street(NamedTuple):
    kind: str
    """Such as ``rua`` or ``travessa``; blank if it was not typed."""
    ordinal: int
    """The 2 of a second lane off a street, or 0."""
    titles: frozenset[str]
    words: tuple[str, ...]
    """The name itself, by sound, with numbers as digits."""
    letters: str
    """All but the kind, as spelt: a slip of the finger may change a sound or hide a title."""

    @property
    def key(self) -> str:
        return "".join(self.words)


def with_accents_restored(texts: Iterable[str]) -> dict[str, str]:
    """SINAN's Latin-1 is often opened as a DOS code page, which turns SIMÃO into SIM├O."""
    distinct = set(texts)
    is_dos = any(re.search("[─-▓]", text) for text in distinct)

    def restored(text: str) -> str:
        with contextlib.suppress(UnicodeError):
            return (
                text.encode("cp850").decode("latin-1") if is_dos else text.encode("cp1252").decode()
            )
        return text

    return {text: text if text.isascii() else restored(text) for text in distinct}


@functools.lru_cache(maxsize=200_000)
def _sound(word: str) -> str:
    if word.isdigit():
        return word.lstrip("0") or "0"
    for pattern, new in _SOUNDS if len(word) > 1 else ():
        word = pattern.sub(new, word)
    return word


def _tokens(text: str) -> list[str]:
    plain = fold(re.sub(r"(?<=\d)\.(?=\d{3}\b)|'", "", text))
    plain = re.sub(r"\b(\d{1,2})[ao]\b(?= \w\w)", r"\1", plain)  # 1ª
    return re.findall(r"[a-z]+|[0-9]+", plain)


def _with_digits(words: list[str]) -> list[str]:
    result: list[str] = []
    while words:
        size = next((n for n in (3, 2, 1) if " ".join(words[:n]) in _NUMBERS), 0)
        if size:
            result.append(str(_NUMBERS[" ".join(words[:size])]))
        elif _ROMAN.fullmatch(words[0]) and (len(words[0]) > 1 or (result and not words[1:])):
            result.append(str(enderecobr.romano_para_inteiro(words[0].upper())))
        else:
            result.append(words[0])
        words = words[max(size, 1) :]
    return result


def _street(tokens: list[str]) -> Street:
    standard = enderecobr.padronizar_logradouros(" ".join(tokens)) if tokens else ""
    standard = re.sub(r"\bN(OSSA)? S(RA|A)?\b", "NOSSA SENHORA", standard)
    spelt = [word for word in _tokens(standard) if word not in _CONNECTIVES]
    if len(spelt) > 1:
        spelt[0] = next(
            (each for each in _LONG_TYPES if OSA.distance(spelt[0], each) < 2), spelt[0]
        )
    words = _with_digits(spelt)
    kind, ordinal = "", 0
    while len(words) > 1:
        if words[0].isdigit() and words[1] in _TYPES and len(words) > 2:
            ordinal = int(words[0])
        elif words[0] not in _TYPES:
            break
        elif kind in ROADS or not kind:  # forms put RUA before whatever is typed
            kind = _TYPES[words[0]]
        words = words[1:]
    titles, letters = set(), "".join(itertools.dropwhile(_TYPES.__contains__, spelt))
    while len(words) > 1 and words[0] in _TITLES:
        titles.add(_TITLES[words.pop(0)])
    if len(words) > 1:
        words = [_WORDS.get(w, w) if len(w) > 1 or not i else w for i, w in enumerate(words)]
    return Street(kind, ordinal, frozenset(titles), tuple(map(_sound, words)), letters)


def street_of(name: str) -> Street:
    """
    >>> street_of("R. 2ª Trav. Dr. Luiz de Souza")[:4]
    ('travessa', 2, frozenset({'doutor'}), ('luis', 'sousa'))
    >>> street_of("Rua Vinte e Um de Abril").words, street_of("av d pedro II").words
    (('21', 'abril'), ('pedro', '2'))
    """
    return _street(_tokens(name))


def readings_of(text: str) -> list[tuple[Street, int | None]]:
    """The street and house number that a field may hold, the longest name last.

    >>> [(street.words, number) for street, number in readings_of("rua 7 nº 120 fundos")]
    [(('7',), 120), (('7', 'no', '120'), None), (('7', 'no', '120', 'fundos'), None)]
    """
    tokens = _tokens(text)
    if _UNKNOWN.fullmatch(" ".join(tokens)):
        return []
    start = next((i for i, word in enumerate(tokens) if word not in _TYPES), 0)
    start += tokens[start + 1 : start + 2] != [] and tokens[start + 1] in _TYPES
    before_a_mark = len(_tokens(re.split(r"[,(/]| - ", text)[0]))
    readings: list[tuple[Street, int | None]] = []
    for end in range(start + 1, len(tokens)):
        is_complement = any(_COMPLEMENT.fullmatch(" ".join(tokens[end : end + n])) for n in (1, 2))
        if tokens[end].isdigit() or is_complement or end == before_a_mark:
            name = tokens[: end - (tokens[end - 1] in _NUMBER_MARKS and end > start + 1)]
            after = [word for word in tokens[end : end + 2] if word not in _NUMBER_MARKS]
            readings.append((_street(name), number_of(after[0]) if after else None))
    return [each for each in [*readings[:3], (_street(tokens), None)] if each[0].words]


def number_of(text: str) -> int | None:
    """
    >>> [number_of(text) for text in ("0120-A", "1.250", "nº 33.0", "S/N", "0", "KM 12")]
    [120, 1250, 33, None, None, None]
    """
    match = re.match(r"(?i)\W*(?:n\w*\W*)?0*(\d\.\d{3}|\d{1,5})(?!\d)", text)
    return (int(match[1].replace(".", "")) or None) if match else None


def neighbourhood_key(name: str) -> tuple[str, ...]:
    """
    >>> neighbourhood_key("JD. S. LUIZ II") == neighbourhood_key("Jardim São Luís 2")
    True
    """
    words = _tokens(enderecobr.padronizar_bairros(" ".join(_tokens(name))))
    words = [_WORDS.get(word, word) for word in words]
    return tuple(map(_sound, _with_digits([w for w in words if w not in _CONNECTIVES])))
