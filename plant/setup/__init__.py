"""Setting a plant up: its parts, profiles, accounts and database."""
