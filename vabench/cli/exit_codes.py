"""What a command's exit code means."""

from enum import IntEnum


class ExitCode(IntEnum):
    OK = 0  # Every case ended ok, skipped or breakdown.
    FAILED = 1  # A case ended otherwise, or a check or a comparison failed.
    BAD_INPUT = 2  # Bad usage or input, or nothing that can run.
    INTERRUPTED = 130  # By Ctrl-C, SIGTERM or SIGHUP.
