"""Reading what is stored of gears, batches and uploads. Nothing here writes."""
