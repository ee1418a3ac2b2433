"""The pages of batches and their gears, with the forms that decide on them and correct them."""
