"""The loop, breeding, stopping and the toolbox."""
