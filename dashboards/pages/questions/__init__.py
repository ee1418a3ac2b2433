"""Questions on the pages: `cards` draws them anywhere, and `answering` takes what is clicked."""
