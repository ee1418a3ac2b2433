"""The formats that measuring machines write themselves."""
