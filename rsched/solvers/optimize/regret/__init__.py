"""The true regret, which needs the optimum of each extreme scenario."""
