import argparse
import sys
import tempfile
from pathlib import Path

from rsched.experiment.environment import environment
from tests.bench import busy, measure, methods, orders, proofs, public, quality, reading, runner, shops, speed, week

PARTS = {
    part.__name__: part
    for part in (
        *(speed.greedy, speed.sampling, speed.startup, reading.reading, speed.deadlines),
        *(quality.relaxed, quality.regret, quality.cells, shops.shop, shops.hard, shops.large, shops.threads),
        *(busy.busy, busy.busy_alone),
        *(public.public, public.identical, public.near, proofs.unsolved, proofs.proofs),
        *(methods.methods, runner.runner, week.week, week.flow),
        *(orders.orders, orders.tardiness, orders.live),
    )
}

parser = argparse.ArgumentParser(prog="python -m tests.bench")
parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; all by default")
parser.add_argument("--peers", help="a Python that has the packages in peers.txt; without it, no peer runs")
parser.add_argument("--public", type=Path, help="the folder that holds public/, open/ and the other sets")
options = parser.parse_args()
if unknown := set(options.parts) - set(PARTS):
    parser.error(f"unknown parts: {', '.join(unknown)}")

print(environment())
for name in options.parts or PARTS:
    print(f"\n== {name} ==", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        PARTS[name](Path(folder), options)
sys.exit(f"\nPast their limits: {'; '.join(measure.missed)}" if measure.missed else 0)
