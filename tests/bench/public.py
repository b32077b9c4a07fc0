"""The makespan on public instances, beside their published values."""

from statistics import mean

from tests.bench.contest import COMPACT, contest
from tests.bench.measure import guard
from tests.support import rows_of


def reference(options, name):
    """Each instance's file in a public set, with its row of reference.csv; none if the set is not at hand."""
    folders = [options.public / name, *[options.public] * (name == "public")] if options.public else []
    folder = next((one for one in folders if (one / "reference.csv").exists()), None)
    if not folder:
        print(f"Skipped: give PUBLIC=folder, in which {name}/ has the instances and a reference.csv.")
        return []
    return [(folder / row["instance"], row) for row in rows_of((folder / "reference.csv").read_text())]


def excesses(options, name, seconds, prefix="", peers=COMPACT):
    """`exact`'s answers, and their excess over the published values in per cent; or None without the files."""
    chosen = [(path, row) for path, row in reference(options, name) if path.name.startswith(prefix)]
    if not chosen:
        return None
    paths, rows = zip(*chosen, strict=True)
    best = [float(row.get("best_known") or row["optimum"]) for row in rows]
    answers, over = contest(options, paths, "makespan", seconds, peers), {}
    for solver, theirs in answers.items():
        over[solver] = found = [100 * (a.value / b - 1) for a, b in zip(theirs, best, strict=True) if a.value]
        if found:
            print(
                f"{solver}: {mean(found):.3g}% over the published, {max(found):.3g}% at worst; {found.count(0)} equal"
            )
    # Some of the published values are rounded to one decimal.
    wrong = [
        a.bound > b + 0.05 or ("optimum" in row and a.value < b)
        for a, b, row in zip(answers["exact"], best, rows, strict=True)
    ]
    guard("results that contradict a published value", sum(wrong), most=0)
    return answers["exact"], over["exact"]


def public(_, options):
    for prefix, most in (("fr", 0.25), ("u_", 0.12)):
        if found := excesses(options, "public", 10, prefix, peers=["HiGHS"]):
            guard(f"{prefix}*: mean % over best known", mean(found[1]), most=most)


def identical(_, options):
    if found := excesses(options, "identical", 5):
        answers, over = found
        guard("at the optimum", over.count(0), least=36)
        guard("proved", sum(one.proved for one in answers), least=32)
        guard("% over the optimum, at worst", max(over), most=1)


def near(_, options):
    if found := excesses(options, "near", 5):
        guard("mean % over best known", mean(found[1]), most=0.05)
