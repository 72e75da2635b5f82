"""The local searches of `default`: climbing on simulated futures, and spreading each order's work."""
