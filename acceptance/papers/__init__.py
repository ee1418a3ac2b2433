"""Studies and charts as PDF and XLSX. Unlike acceptance reports, they are not numbered or kept."""
