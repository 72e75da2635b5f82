"""Tours: their lengths for the search, and their way for the pick lists."""
