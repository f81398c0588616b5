"""Answers, counts and checkpoints."""
