"""Simplifying a formula, a technique a file. `rounds` runs them, and `rebuild` undoes them."""
