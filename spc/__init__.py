"""Statistical process control on arrays.

Values come in production order. Positions count from 0, and NaN is a missing value. Nothing here
converts units: give the values and their limits in one unit, and the results are in that unit too.

Bad input raises `InputError`, and each function's docstring says when. A function whose docstring
names no error expects input that has already been checked. Doubts about a result are not raised:
they come back in its `warnings`.
"""

from schemas.messages import add_wording

add_wording(__file__)
