"""The compiled local searches, and the regions that they work on."""
