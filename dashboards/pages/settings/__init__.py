"""Setting a plant up, and looking after its accounts, profiles and database."""
