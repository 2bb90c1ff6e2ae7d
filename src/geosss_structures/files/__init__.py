"""Reading, fetching and writing users' structures and tables of points."""
