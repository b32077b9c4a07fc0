proof: true
objective: regret
grids: [{m: 3, n: 8, datasets: types, algorithms: [pm, exact]}]
