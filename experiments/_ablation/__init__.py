"""Which of the differences between two variants matter."""
