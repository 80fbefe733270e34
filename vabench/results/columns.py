"""The columns of a row, in order, and the statuses."""

CASE = ["method", "domain", "sampler", "function", "space", "dim", "degree", "trial", "seed"]
SIZES = ["basis_size", "samples", "evaluations"]
ACCURACY = ["max_error", "rms_error", "cond", "orthogonality_loss", "basis_drift"]
ERRORS = ["max_error", "rms_error"]  # A problem is ranked by one of these.
COST = ["fit_seconds", "fit_cpu_seconds", "eval_seconds", "peak_mb"]
ON_REQUEST = ["lebesgue", "projection_norm", "best_error", "forward_error"]
FACTORIZATION = ["input_cond", "qr_residual", "closure_defect"]
MATRIX = ["matrix", "level", "precision", "inner", "cholesky_residual", "reductions"]
VERDICT = ["title", "check", "check_rule"]
CONTEXT = ["value_scale", "samples_requested", "size_rule", "study", "reused", "disturbed"]
ORIGIN = ["machine", "blas", "threads", "jobs", "versions", "source", "measured_at"]
DIAGNOSIS = ["traceback", "output"]

#: The columns of plugins stand between these two.
LEADING = [*CASE, *SIZES, "status", "message", *ACCURACY, *COST, *ON_REQUEST]
LEADING += ["orthogonalizer", *FACTORIZATION, *MATRIX]
TRAILING = [*CONTEXT, *ORIGIN, *DIAGNOSIS, *VERDICT]
COLUMNS = LEADING + TRAILING
REAL = [*ACCURACY, *COST, *ON_REQUEST, *FACTORIZATION, "value_scale"]
#: In a row of a polynomial fit, the framework leaves these to methods and metrics.
OPEN = set(MATRIX) - {"matrix"}
#: The columns that no metric may fill.
CASE_AND_COST = set(COLUMNS) - {*ACCURACY, *ON_REQUEST, *FACTORIZATION, "value_scale", *OPEN}

#: Rows that share these are curves on one plot.
PROBLEM = ["study", "domain", "sampler", "function", "space", "size_rule"]
