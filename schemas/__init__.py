"""The vocabulary that every other package shares.

- What is measured: `characteristics`, `units` and `times`.
- How people write it: `spelling` for labels, and `names` for serials and batches.
- What is declared: `frames` has the models of readings and other tables, `placeholders` the
  readings that are no values, and `definitions` the models of parts.
- What users are told: `messages` from `wording/`, coded `problems`, and `progress`.
- Tools: `columns` for work on whole columns, and `version`.
"""
