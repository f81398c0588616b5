"""Circuits in AIGER: reading them, translating them to clauses, and naming their signals."""
