"""The tables and HTML pages that present the results."""
