"""Code that the benchmark hands to other processes, where it runs against the installed plugin.

None of it may import the rest of the benchmark, which is not installed there.
"""
