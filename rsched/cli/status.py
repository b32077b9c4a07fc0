"""Exit statuses, apart from 0 for done."""

FAILED = 1
BAD_INPUT = 2
INTERRUPTED = 130
