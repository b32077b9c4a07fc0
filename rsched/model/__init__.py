"""Instances, schedules, lower bounds and objectives. Equation numbers are the paper's."""
