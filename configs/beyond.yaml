# The cells of the paper's Tables 1–4, with search (1 s) and exact (10 s) beside its three algorithms.
name: beyond
seed: 2021
grids:
  - m: [5, 10, 15]
    n: {from: 50, to: 500, step: 50}
    datasets: [DS1, DS2]
    algorithms: &all
      - pm
      - pr
      - pre
      - search
      - exact
      # The true regret. A rule's time limit is for proving the regret of its schedule.
      - {name: pm, objective: regret, time_limit: 5}
      - {name: pr, objective: regret, time_limit: 5}
      - {name: pre, objective: regret, time_limit: 5}
      - {name: exact, objective: regret}
  - m: {from: 2, to: 20, step: 2}
    n: [150, 300, 450]
    datasets: [DS1, DS2]
    algorithms: *all
