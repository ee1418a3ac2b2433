"""From a file's bytes to validated readings. Nothing here knows the store."""

from schemas.messages import add_wording

add_wording(__file__)
