"""All that gearqa prints, as PDF or XLSX.

What is printed:
    batch/           a batch's acceptance report, which has a layout of its own
    gear.py          one gear's checks, traces and likely causes
    capability.py    a machine study or a process study
    gauge.py         a gauge study

All but the first are a `Paper`: facts, tables and plots in one common layout.
    paper.py         what a paper holds
    plots.py         control charts, histograms and probability plots
    printing.py      a paper in either format; start here to print one
    paper_pdf.py     a paper as PDF, laid out by paper.typ
    paper_xlsx.py    a paper as a workbook

What papers and the batch's report share:
    cells.py         names, figures and times in a table's cells
    typesetting.py   PDF/A from a Typst template, in the style of style.typ
    workbooks.py     XLSX in which users' text stays text
"""
