"""The catalogue of parts, and the form in which a part is defined."""
