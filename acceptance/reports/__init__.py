"""All that is printed, as PDF or XLSX: a batch's acceptance report, a gear, studies and charts."""
