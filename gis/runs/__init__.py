"""What each Toolbox entry does: a frozen record of its typed settings, with a method `perform`.

A run knows no parameter by name. It fills the `Output`s that it was given, and returns a `Result`.
So a whole job can set up several runs, or share their steps. Begin with `paths.py`.
"""
