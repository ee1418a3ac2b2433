"""The backlash of a cylindrical pair. See docs/backlash.md.

The input:
    pair.py           the pair's file: a pinion, a wheel and a housing, with their tolerances
    catalogued.py     tolerances taken from the parts that the file names
    measured.py       readings turned into the backlash that each part adds
The arithmetic:
    chains.py         backlash as a sum of terms, on which all the rest is built
    closed_forms.py   its extremes
    monte_carlo.py    its simulation
    summary.py        the shape of a simulated distribution
    matching.py       the best pairing of two lists of numbers
The results:
    study.py          from tolerances alone
    prediction.py     from measured parts
    selective.py      which pinion to fit with which wheel
"""
