plugins: rules.py
judging: {iterations: 3e4}
scenarios: 20
grids:
  - {m: 6, n: 60, datasets: [correlated, types], objective: regret, algorithms: [pr, quick, {name: search, iterations: 1e5}]}
  - {m: 2, n: 10, datasets: unrelated, algorithms: [pm, exact, broken]}
