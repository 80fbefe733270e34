"""The short recurrence: fast, in doubles, and orthogonal to two earlier degrees only."""
