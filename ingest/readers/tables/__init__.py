"""Tables of any origin: from bytes to a grid of text, and from the grid to raw readings."""
