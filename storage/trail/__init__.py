"""The audit trail: its events, their seals, and whether the tables still agree with them."""
