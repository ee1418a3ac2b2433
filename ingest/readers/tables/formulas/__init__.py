"""Which of a workbook's formulas rest on empty cells. Their cached values are no measurements."""
