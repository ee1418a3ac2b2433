"""Which machine format a file is in, told from its first bytes."""

import re

HEAD_BYTES = 4000
_MARKS = {
    "klingelnberg": r"HEADER\s+KS\.MW\.FILE",
    "qdas": r"K[0-9]{4}[ /]|[-+0-9.,Ee ]*[\x14\x0f]",
    "calypso": r"(?=[^\r\n]*\bplanid\t)(?=[^\r\n]*\bpartnb\b)",
    "qif": r"<(\?xml|!DOCTYPE|!--|(\w+:)?QIFDocument)",
}


def machine_format(data: bytes) -> str | None:
    # Each format's marks are ASCII, so this serves for every encoding.
    head = data[:HEAD_BYTES].replace(b"\0", b"").decode("latin-1").lstrip("ï»¿ÿþ \r\n\t")
    return next((name for name, mark in _MARKS.items() if re.match(mark, head)), None)
