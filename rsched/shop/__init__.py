"""Planning for a shop: its calendars, what is left to do, the aims, and rescheduling. The solvers see none of it."""
