"""The acceptance report: its content once, then as PDF or XLSX."""
