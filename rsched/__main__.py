"""`python -m rsched`."""

from rsched.cli.main import run

run()
