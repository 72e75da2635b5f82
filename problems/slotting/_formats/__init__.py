"""The tables of slots, places, products and plans."""
