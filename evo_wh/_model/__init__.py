"""What a problem is to the rest of evo-wh: `Problem`, `Encoding`, `Individual` and `Section`."""
