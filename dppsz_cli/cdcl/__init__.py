"""Conflict-driven clause learning, a step a file. It knows no problem and no engine."""
