"""The target `settle`: a second look at the claims that the paper's own runs leave open."""
