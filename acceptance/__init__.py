"""Standards, judging, batches, reports and assembly prediction. Nothing here does storage."""
