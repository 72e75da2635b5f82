"""From the names and settings of operators to checked steps."""
