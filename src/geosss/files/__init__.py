"""What geosss itself stores: summaries and chains."""
