"""How far floating-point figures may differ, and still count as equal."""

# A measured figure that misses a limit by no more than this keeps to it. It is a share of the
# figure, or else a number of cells or degrees. Either way it is far below any survey's precision.
ROUNDING = 1e-9

# Two routes tie if their sums differ by less than this factor. It covers only the error of adding
# the same terms in another order, because a looser one would make the searches inexact.
TIE_FACTOR = 1 + 1e-12
