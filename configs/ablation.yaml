# What each of the solver's methods adds: `exact` with one of them switched off, on sets that reach each method.
name: ablation
seed: 2021
replications: 3
objective: makespan
time_limit: 10
datasets:
  # Every machine gets n / m jobs, which brings in the cardinality rows.
  nearly-equal: {family: unrelated, processing: [1000, 1100], load: 0, window: 0}
  # Fine times need wide knapsack tables, and so the core, and exact fits, and so splits.
  fine-correlated: {family: correlated, decimals: 2}
  # Three groups of equal machines.
  fine-types: {family: types, decimals: 2}
grids:
  - m: 20
    n: 500
    datasets: [nearly-equal, correlated, types]
    algorithms: &variants
      - exact
      - {name: exact, sweep: {branch_and_bound: [false]}}
      - {name: exact, sweep: {dives: [false]}}
      - {name: exact, sweep: {groups: [false]}}
      - {name: exact, sweep: {cardinality_rows: [false]}}
      - {name: exact, sweep: {core: [false]}}
      - {name: exact, sweep: {ejection_chains: [false]}}
      - {name: exact, sweep: {splits: [false]}}
      - {name: exact, sweep: {levelling: [false]}}
      - {name: exact, sweep: {squeezing: [false]}}
  - m: 12
    n: 200
    datasets: [fine-correlated, fine-types]
    algorithms: *variants
