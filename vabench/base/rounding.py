"""What counts as rounding noise, wherever errors are compared."""

#: An error below this share of the function's largest value is at rounding level. It is about 450
#: rounding errors: at high degree, the converged errors of stable methods scatter up to there.
ROUNDING_LEVEL = 1e-13
#: A computed condition number above this says only that the matrix is numerically singular.
SINGULAR_COND = 1e15
#: The largest relative error of one rounding, in each precision that a run can ask for.
UNIT_ROUNDOFF = {"double": 2.0**-53, "single": 2.0**-24}
#: A double holds every integer up to this one.
EXACT_INTEGERS = 2**53
#: Rounding the user's integers deserves a warning if it moves them by this share of their range.
INTEGER_LOSS = 1e-10
