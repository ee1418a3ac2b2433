"""What the input files' tables have in common."""

from pydantic import ConfigDict

from schemas.definitions.parts import Definition


class InputTable(Definition):
    """A table of an input file. It is strict, so `true` or `"40"` never passes for a number."""

    model_config = ConfigDict(strict=True, allow_inf_nan=False)
