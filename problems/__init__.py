"""The built-in problems. They reach the engine through entry points, as any other does."""
