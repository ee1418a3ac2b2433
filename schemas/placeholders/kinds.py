"""The kinds of reading: a measured value, or a placeholder that holds its gear instead."""

from enum import IntEnum


class Kind(IntEnum):
    """What a reading is. The store keeps it in the name; see `marked_names`."""

    VALUE = 0  # a measured value of its characteristic
    UNEXPLAINED = 1  # a value from a column with no heading, named by its position, such as `#5`

    # A value that is awaited. Its 0 means nothing.
    BLANK = 2  # a machine left it out
    UNCALCULATED = 3  # a workbook's formula has no result

    # A value that the gear's own revision of its part would refuse in a new upload.
    UNFIT_SIZE = 4  # a size with no nominal to fit it, or one that may be a deviation
    UNFIT_UNIT = 5  # it took µm from its limit, but looks like millimetres
    UNFIT_CURVE = 6  # an f″ir that cannot be worked out again for the gear's tooth count
    NO_SUCH_TOOTH = 7  # it is on a tooth that the gear lacks
    LOST = 8  # it must be read again from its original file, and cannot be
    UNFIT_WORD = 9  # a pass/fail check's word that is neither good nor bad

    @property
    def is_placeholder(self) -> bool:
        """Whether such a reading only holds its gear, and is no value of its characteristic."""
        return self not in VALUES


VALUES = (Kind.VALUE, Kind.UNEXPLAINED)
AWAITED = (Kind.BLANK, Kind.UNCALCULATED)
MISFITS = (
    Kind.UNFIT_SIZE,
    Kind.UNFIT_UNIT,
    Kind.UNFIT_CURVE,
    Kind.NO_SUCH_TOOTH,
    Kind.LOST,
    Kind.UNFIT_WORD,
)
