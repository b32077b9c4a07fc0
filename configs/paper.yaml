# The experiments of Ławrynowicz and Józefczyk, arXiv:2107.09745, Section 5.
name: paper
seed: 2021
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
