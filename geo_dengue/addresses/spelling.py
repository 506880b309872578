"""This module takes a typed street name apart, so that its spellings can be compared."""

import contextlib
import functools
import itertools
import re
from collections.abc import Iterable
from typing import NamedTuple

import enderecobr
from rapidfuzz.distance import OSA

from geo_dengue.base.text import fold


def _standard_by_variant(groups: str) -> dict[str, str]:
    """Map each word to the first of its group. Commas separate the groups."""
    standard: dict[str, str] = {}
    for group in groups.split(","):
        variants = group.split()
        standard |= dict.fromkeys(variants, variants[0])
    return standard


ROADS = _standard_by_variant(
    "rua r ra ru ria rus rau rya rrua ruaa,avenida av ave avn avd aven avenid,estrada est estr etr,"
    "rodovia rod,alameda al alam,via"
)
_KINDS = ROADS | _standard_by_variant(
    "travessa tv tr trav trv travesa trevessa tva,beco bc,praca pc pca prc,largo lgo,viela,"
    "subida sub,passagem psg,servidao,acesso,caminho"
)
_LONG_KINDS = ("avenida", "travessa", "estrada", "rodovia", "alameda")
# Clerks and registers add or drop these at will.
_TITLES = _standard_by_variant(
    "doutor dr dra doutora,professor prof profa professora,padre pe pde,frei,dom d,dona dna,"
    "general gal gen,coronel cel,capitao cap,major maj,tenente ten tte,sargento sgt sarg,cabo,"
    "marechal mal,almirante alm,brigadeiro brig,comandante cmte,soldado,engenheiro eng,"
    "vereador ver vereadora,deputado dep,senador sen,governador gov,prefeito pref,"
    "presidente pres,ministro min,desembargador des desemb,conselheiro cons,comendador com,"
    "monsenhor mons,conego,pastor,irma,madre,maestro,jornalista jorn,poeta,compositor,escritor,"
    "advogado,cantor,expedicionario,embaixador,visconde visc,barao,conde,marques,duque,"
    "corrego corr,alto,ladeira lad,vila vl,conjunto cj conj,loteamento lot,sitio,cais"
)
_WORDS = _standard_by_variant("sao s,santa sta,santo sto,junior jr,filho fo,senhora sra,maria ma")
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
# Each pattern, in turn, is replaced by the one spelling of its sound.
_SOUNDS = {
    re.compile("ph"): "f",
    re.compile("[cs]h"): "x",
    re.compile("(?<![ln])h"): "",
    re.compile("y"): "i",
    re.compile("w"): "v",
    re.compile("s?c(?=[ei])"): "s",
    re.compile("qu(?=[ei])|k|q"): "c",
    re.compile("g(?=[ei])"): "j",
    re.compile("z"): "s",
    re.compile("m(?![aeiou])"): "n",
    re.compile("ct"): "t",
    re.compile(r"(.)\1"): r"\1",
}


class Street(NamedTuple):
    """This is a street's name, taken apart."""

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
        """Return the name's words run together, by which streets are looked up."""
        return "".join(self.words)


def restore_accents(texts: Iterable[str]) -> dict[str, str]:
    """Map each text to itself with its accents mended, if it was read in the wrong encoding.

    SINAN's Latin-1 is often opened as a DOS code page, which turns SIMÃO into SIM├O.
    """
    distinct = set(texts)
    is_dos = any(re.search("[─-▓]", text) for text in distinct)

    def restore(text: str) -> str:
        with contextlib.suppress(UnicodeError):
            if is_dos:
                return text.encode("cp850").decode("latin-1")
            return text.encode("cp1252").decode()
        return text

    return {text: text if text.isascii() else restore(text) for text in distinct}


@functools.lru_cache(maxsize=200_000)
def _spell_by_sound(word: str) -> str:
    """Return one spelling for all words that sound alike, such as Souza and Sousa."""
    if word.isdigit():
        return word.lstrip("0") or "0"
    if len(word) > 1:
        for pattern, sound in _SOUNDS.items():
            word = pattern.sub(sound, word)
    return word


def _tokenise(text: str) -> list[str]:
    """Return the text's words and numbers, in lower case and without accents."""
    plain = fold(re.sub(r"(?<=\d)\.(?=\d{3}\b)|'", "", text))
    plain = re.sub(r"\b(\d{1,2})[ao]\b(?= \w\w)", r"\1", plain)  # 1ª
    return re.findall(r"[a-z]+|[0-9]+", plain)


def _numbers_to_digits(words: list[str]) -> list[str]:
    """Return the words with numbers in words, and Roman numerals, turned into digits."""
    result: list[str] = []
    while words:
        size = next((n for n in (3, 2, 1) if " ".join(words[:n]) in _NUMBERS), 0)
        # A lone I, V or X is an initial, unless it ends a longer name.
        ends_a_name = bool(result) and len(words) == 1
        if size:
            result.append(str(_NUMBERS[" ".join(words[:size])]))
        elif _ROMAN.fullmatch(words[0]) and (len(words[0]) > 1 or ends_a_name):
            result.append(str(enderecobr.romano_para_inteiro(words[0].upper())))
        else:
            result.append(words[0])
        words = words[max(size, 1) :]
    return result


def _standardise(tokens: list[str]) -> list[str]:
    """Return the words with abbreviations spelt out, no connectives, and the kind's slip mended."""
    standard = enderecobr.padronizar_logradouros(" ".join(tokens)) if tokens else ""
    standard = re.sub(r"\bN(OSSA)? S(RA|A)?\b", "NOSSA SENHORA", standard)
    words = [word for word in _tokenise(standard) if word not in _CONNECTIVES]
    if len(words) > 1:
        near_kinds = (kind for kind in _LONG_KINDS if OSA.distance(words[0], kind) < 2)
        words[0] = next(near_kinds, words[0])
    return words


def _split_kind(words: list[str]) -> tuple[str, int, list[str]]:
    """Return the street's kind, its ordinal, and the words that follow them."""
    kind = ""
    ordinal = 0
    while len(words) > 1:
        if words[0].isdigit() and words[1] in _KINDS and len(words) > 2:
            ordinal = int(words[0])
        elif words[0] not in _KINDS:
            break
        elif kind in ROADS or not kind:  # forms put RUA before whatever is typed
            kind = _KINDS[words[0]]
        words = words[1:]
    return kind, ordinal, words


def _street_from_tokens(tokens: list[str]) -> Street:
    spelt = _standardise(tokens)
    letters = "".join(itertools.dropwhile(lambda word: word in _KINDS, spelt))
    kind, ordinal, words = _split_kind(_numbers_to_digits(spelt))
    titles = set()
    while len(words) > 1 and words[0] in _TITLES:
        titles.add(_TITLES[words.pop(0)])
    if len(words) > 1:
        for index, word in enumerate(words):
            if index == 0 or len(word) > 1:  # a later S is an initial, and not São
                words[index] = _WORDS.get(word, word)
    return Street(kind, ordinal, frozenset(titles), tuple(map(_spell_by_sound, words)), letters)


def street_from_name(name: str) -> Street:
    """Return the parts of a street's name.

    >>> street_from_name("R. 2ª Trav. Dr. Luiz de Souza")[:4]
    ('travessa', 2, frozenset({'doutor'}), ('luis', 'sousa'))
    >>> street_from_name("Rua Vinte e Um de Abril").words, street_from_name("av d pedro II").words
    (('21', 'abril'), ('pedro', '2'))
    """
    return _street_from_tokens(_tokenise(name))


def readings_from_text(text: str) -> list[tuple[Street, int | None]]:
    """Return each street and house number that a field may hold, the longest name last.

    >>> [(street.words, number) for street, number in readings_from_text("rua 7 nº 120 fundos")]
    [(('7',), 120), (('7', 'no', '120'), None), (('7', 'no', '120', 'fundos'), None)]
    """
    tokens = _tokenise(text)
    if _UNKNOWN.fullmatch(" ".join(tokens)):
        return []
    start = next((i for i, word in enumerate(tokens) if word not in _KINDS), 0)
    if start + 1 < len(tokens) and tokens[start + 1] in _KINDS:  # as in "2 travessa"
        start += 1
    before_punctuation = len(_tokenise(re.split(r"[,(/]| - ", text)[0]))

    # The name may end at any number, complement or first punctuation mark.
    readings: list[tuple[Street, int | None]] = []
    for end in range(start + 1, len(tokens)):
        is_complement = any(_COMPLEMENT.fullmatch(" ".join(tokens[end : end + n])) for n in (1, 2))
        if tokens[end].isdigit() or is_complement or end == before_punctuation:
            name = tokens[:end]
            if name[-1] in _NUMBER_MARKS and end > start + 1:
                name.pop()
            after = [word for word in tokens[end : end + 2] if word not in _NUMBER_MARKS]
            number = number_from_text(after[0]) if after else None
            readings.append((_street_from_tokens(name), number))
    readings = [*readings[:3], (_street_from_tokens(tokens), None)]
    return [(street, number) for street, number in readings if street.words]


def number_from_text(text: str) -> int | None:
    """Return the house number that the text starts with, or None if it has none or 0.

    >>> [number_from_text(text) for text in ("0120-A", "1.250", "nº 33.0", "S/N", "0", "KM 12")]
    [120, 1250, 33, None, None, None]
    """
    match = re.match(r"(?i)\W*(?:n\w*\W*)?0*(\d\.\d{3}|\d{1,5})(?!\d)", text)
    if not match:
        return None
    return int(match[1].replace(".", "")) or None


def neighbourhood_key(name: str) -> tuple[str, ...]:
    """Return the words of a neighbourhood's name by sound, which its spellings share.

    >>> neighbourhood_key("JD. S. LUIZ II") == neighbourhood_key("Jardim São Luís 2")
    True
    """
    words = _tokenise(enderecobr.padronizar_bairros(" ".join(_tokenise(name))))
    words = [_WORDS.get(word, word) for word in words]
    words = [word for word in words if word not in _CONNECTIVES]
    return tuple(map(_spell_by_sound, _numbers_to_digits(words)))
