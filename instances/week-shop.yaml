# The shop of week.csv. Any option that `rsched plan --help` lists for the shop or for reading the jobs can stand here.
hours:
  - Mon-Thu 08:00-12:00,13:00-16:00
  - Fri 08:00-13:00
closed:
  - 2027-01-06
busy_until:
  Mill B: 2027-01-04 09:30
