"""The HTTP side: who is asking, what they may do, and the routes that are not pages."""
