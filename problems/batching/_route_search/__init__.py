"""The search for any floor and any limits on a cart. It keeps a route with each cart, and mends it after each move."""
