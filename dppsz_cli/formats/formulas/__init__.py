"""DIMACS and its relatives: XOR lines, iCNF, and the comments that say what to count."""
