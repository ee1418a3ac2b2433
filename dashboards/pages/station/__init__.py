"""The inspector's pages: dropping files, mapping them, and entering by hand."""
