"""Text files, workbooks and tables in memory, each as a grid of cells."""
