"""What a case is, and what every kind of problem needs to plan and to measure one."""
