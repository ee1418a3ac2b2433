"""The vocabulary that every other package shares.

- What is measured: `characteristics` and `units`; `spelling` and `names` read them as people type.
- What is declared: `frames` has the models of readings and other tables, `parts` those of parts.
- What users are told: `messages` from `wording/`, coded `problems`, and `progress`.
- Tools: `columns` for work on whole columns, and `version`.
"""
