"""The config: pydantic models of its keys, which turn what the user typed into checked, plain data."""
