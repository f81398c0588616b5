"""Checking a DRAT proof from its end, so that only the lemmas that it needs are checked.

The method is that of Heule, Hunt and Wetzler (FMCAD 2013). `trace` holds the proof, `passes` goes
forwards to the first conflict and then back, `watches` propagates, `hints` notes what each check
used, and `trimmed` turns those notes into LRAT.
"""
