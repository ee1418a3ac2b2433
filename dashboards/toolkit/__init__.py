"""What every page is made with: the frame, forms, widgets and charts."""
