"""Gates found in clauses, the inputs that determine them, and the gate program."""
