"""The ways to find a tour through a set of stops."""
