"""Raw traces: what they give as results, and what they say of the cause."""
