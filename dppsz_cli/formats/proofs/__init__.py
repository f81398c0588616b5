"""DRAT, LRAT and certificates."""
