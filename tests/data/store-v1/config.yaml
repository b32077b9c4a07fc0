name: store-v1
seed: 7
replications: 1
grids:
  - {m: [2, 3], n: 12, datasets: [DS1, DS2], algorithms: [pm, {name: search, iterations: 20000}]}
  - {instances: mine.csv, algorithms: [pre, exact, {name: exact, objective: regret}]}
