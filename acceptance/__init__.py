"""Standards, judging, batches, reports and assembly prediction. Nothing here does storage."""

from schemas.messages import add_wording

add_wording(__file__)
