# The paper's grid on 30 independent pairs of master instances; the first is that of paper.yaml.
name: study
seed: 2021
replications: 30
grids:
  # Tables 1, 3 and 5
  - m: [5, 10, 15]
    n: {from: 50, to: 500, step: 50}
    datasets: [DS1, DS2]
    algorithms: [pm, pr, pre, pr-pseudocode, pre-pseudocode]
  # Tables 2 and 4
  - m: {from: 2, to: 20, step: 2}
    n: [150, 300, 450]
    datasets: [DS1, DS2]
    algorithms: [pm, pr, pre, pr-pseudocode, pre-pseudocode]
  # Table 6
  - m: 5
    n: {from: 50, to: 500, step: 50}
    datasets: [DS1, DS2]
    algorithms: [pr-myopic, pre-myopic]
  # For the claim that the myopic variants are no better with other numbers of machines either
  - m: [2, 10, 20]
    n: 150
    datasets: [DS1, DS2]
    algorithms: [pr-myopic, pre-myopic]
