"""A batch's acceptance report. It is worded once, and then printed. See docs/reports.md.

Its content:
    subject.py       all that the report is made from
    measured.py      the batch's checks, gathered by characteristic
    content.py       the whole report in words; start here
Its sections, in the order of its pages:
    first_page.py    the facts, the cautions and the deciding characteristics
    exceptions.py    all that an auditor must see before signing
    results.py       the limits, the statistics, the charts and every gear's values
    records.py       what was done to the batch, by whom, and from which files
    wording.py       how all the sections word a name, a limit and a table
Its two formats:
    pdf.py           laid out by report.typ
    xlsx.py
"""
