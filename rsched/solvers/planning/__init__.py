"""A plan beside its rivals: first come, first served, and carrying on with an earlier plan."""
