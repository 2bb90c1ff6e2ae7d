"""The look of the figures, and the panels that several of them share."""
