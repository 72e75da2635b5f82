"""The inside of `evo_wh.testing`."""
