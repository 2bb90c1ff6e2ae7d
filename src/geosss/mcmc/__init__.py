"""The one driver, and the ways in which users call it."""
