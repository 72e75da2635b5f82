"""Finding the table in a grid: its sheet, its header, and the rows that are its lines."""
