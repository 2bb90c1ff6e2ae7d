"""What made each result, and whether that is what is asked for now."""
