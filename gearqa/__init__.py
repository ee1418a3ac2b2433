"""Inspection data QA and acceptance for gear plants. This is the only package that users import."""

import lazy_loader

# The names are listed in __init__.pyi and load on first use, which keeps the command line quick.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
