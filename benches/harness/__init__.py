"""Runs a collection through Octave and through the peers, and compares them."""
