"""The paper, a file for each definition."""
