"""What the tasks share: options, loading, searching, proofs, checkpoints and results."""
