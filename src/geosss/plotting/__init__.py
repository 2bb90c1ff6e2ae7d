"""Pictures of the ordinary sphere."""
