"""What is read besides plain order lines: benchmark files, locations, products, waves, and plans."""
