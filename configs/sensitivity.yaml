# Two choices in the data that the findings could rest on: how intervals are kept in range, and how wide they are.
name: sensitivity
seed: 2021
replications: 12
datasets:
  DS1: &readings {sweep: {intervals: [redraw, cut-segment, cut-horizon, unlimited]}}
  DS2: *readings
  identical: &widths {sweep: {widen: [0.5, 1, 2, 4]}}
  related: *widths
  types: *widths
  eligible: *widths
  correlated: *widths
  unrelated: *widths
grids:
  # The cells of the paper's Tables 1–4
  - m: [5, 10, 15]
    n: {from: 50, to: 500, step: 50}
    datasets: [DS1, DS2]
    algorithms: [pm, pr, pre]
  - m: {from: 2, to: 20, step: 2}
    n: [150, 300, 450]
    datasets: [DS1, DS2]
    algorithms: [pm, pr, pre]
  # Shops so small that nearly every least regret is proved. A budget of moves makes the runs repeatable.
  - m: 4
    n: 30
    datasets: [identical, related, types, eligible, correlated, unrelated]
    objective: regret
    iterations: 5e6
    algorithms: [exact, latest, pm, pr, pre]
