"""The engine: registry, variants, toolbox and loop. It names no problem."""
