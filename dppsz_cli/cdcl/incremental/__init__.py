"""What only `Solver` needs: new clauses between searches, and failed assumptions."""
