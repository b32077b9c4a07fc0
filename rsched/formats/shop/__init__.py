"""Reading what a planner says of the shop: hours, closed days, busy machines and the present time."""
