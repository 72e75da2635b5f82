"""The rack warehouse that put-away and retrieval share (Yilmaz and Tuncer 2020)."""
