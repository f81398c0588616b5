"""Flips, and the rule that chooses them."""
