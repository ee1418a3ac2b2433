"""Statistical process control on arrays. Positions count from 0, and NaN is a missing value."""

from schemas.messages import add_wording

add_wording(__file__)
