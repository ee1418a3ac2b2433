"""The standards, one package each. A new one needs only its place in `STANDARDS`."""

from acceptance.standards import gost_10242, iso_1328, ost_37_001_038
from acceptance.standards.interface import Standard
from schemas.spelling import plain_words

STANDARDS = (ost_37_001_038.STANDARD, gost_10242.STANDARD, *iso_1328.STANDARDS)


def find_standard(name: str) -> Standard | None:
    for standard in STANDARDS:
        if plain_words(name) in map(plain_words, (standard.name, *standard.other_names)):
            return standard
    return None
