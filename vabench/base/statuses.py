"""How a case can end."""

#: Statuses that are an answer. Rows with any other are tried again, and make the exit code 1.
SETTLED = ("ok", "skipped", "breakdown")
STATUSES = (*SETTLED, "failed", "timeout", "memory")
