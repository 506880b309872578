"""Addresses retyped as clerks type them."""

import random

SHORT = {"RUA": ["R", "R.", ""], "AVENIDA": ["AV", "AV.", "RUA"], "DOUTOR": ["DR", "DR.", ""]}
SHORT |= {"PROFESSOR": ["PROF", ""], "CORONEL": ["CEL", ""], "ENGENHEIRO": ["ENG", ""]}
SHORT |= {"PADRE": ["PE"], "SAO": ["S."], "TRAVESSA": ["TV"], "JARDIM": ["JD", "JD.", ""]}
SHORT |= {"VILA": ["VL"], "PARQUE": ["PQ"], "DE": [""], "DA": [""], "DOS": [""]}


def _slip(word: str, chance: random.Random) -> str:
    at = chance.randrange(1, len(word) - 1)
    before = word[:at]
    letter = word[at]
    after = word[at + 1 :]
    slips = [
        after,
        letter * 2 + after,
        after[0] + letter + after[1:],
        chance.choice("AEOSRN") + after,
    ]
    return before + chance.choice(slips)


def _retyped(name: str, chance: random.Random) -> str:
    words = name.split()
    if len(words) > 3 and chance.random() < 0.15:  # a middle name, dropped or as an initial
        words[-2] = chance.choice(["", words[-2][0]])
    words = [chance.choice(SHORT[w]) if w in SHORT and chance.random() < 0.5 else w for w in words]
    long = [i for i, word in enumerate(words) if len(word) > 4]
    if chance.random() < 0.25 and long:
        place = chance.choice(long)
        words[place] = _slip(words[place], chance)
    return " ".join(filter(None, words))


def typed(street: str, number: int, neighbourhood: str, chance: random.Random) -> list[str]:
    """A fifth have the number in the street's field, and a tenth no neighbourhood."""
    street = _retyped(street, chance)
    digits = str(number or "S/N")
    if chance.random() < 0.2:
        street = street + chance.choice([", ", " ", " N "]) + digits
        digits = ""
    return [street, digits, _retyped(neighbourhood, chance) * (chance.random() > 0.1)]
