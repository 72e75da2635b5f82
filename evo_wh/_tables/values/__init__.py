"""What the text of a cell means: codes, numbers and dates."""
