"""Records of what made each result, the checks that it is still current, and the history of earlier results."""
