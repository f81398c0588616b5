"""The public functions and `Solver`, with the session that also answers iCNF."""
