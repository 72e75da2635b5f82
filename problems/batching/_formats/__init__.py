"""What is read besides plain order lines: benchmark files, columns of waves, and plans."""
