"""Measures what lines cross, for each rule alone, whatever wins on the surface."""
