"""What only `State` needs: new clauses between searches, and failed assumptions."""
