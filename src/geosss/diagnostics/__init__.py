"""ESS, R-hat and the paper's other measures of a chain."""
