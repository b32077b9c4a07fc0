# The paper's rules and exact on six families of shop, with few jobs a machine and with many.
name: shops
seed: 2021
replications: 20
grids:
  - m: 8
    n: [60, 400]
    datasets: [identical, related, types, eligible, correlated, unrelated]
    algorithms: [pm, pr, pre, pr-pseudocode, pre-pseudocode, {name: exact, time_limit: 2}]
