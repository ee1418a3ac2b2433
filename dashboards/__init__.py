"""The Dash pages and the HTTP API."""

from schemas.messages import add_wording

add_wording(__file__)
