"""Checking models and proofs. Nothing here is shared with the engines."""
