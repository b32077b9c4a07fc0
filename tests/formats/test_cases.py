"""Small files in the shapes that people keep. Each value is the least makespan, by enumeration."""

import json
import shlex

import pytest

from tests.support import DATA

CASES = DATA / "cases"

READ = [
    ("attributes-as-machines.csv", "", 180, "not read as machines: 'energy_kwh', 'scrap_rate'"),
    ("attributes-as-machines.csv", "--count 2", 95, "2 machines: M1, M2"),
    ("identical.csv", "", 25, "--count"),
    ("identical.csv", "--count 2", 13, "one duration for each job in 'processing_time'"),
    ("eligibility-01.csv", "", 69, "a flag for each machine"),
    ("eligibility-blanked.csv", "", 69, "a flag for each machine"),
    ("machine-list.csv", "", 69, "2 machines: P1, P2"),
    ("id-as-machine.csv", "", 80, "jobs in 'Barge'"),
    ("split-sheets.xlsx", "--sheet Handling --sheet Arrivals", 80, "2 machines: Quay N, Quay S"),
    ("long-release.csv", "", 10, "a row for each job and machine"),
    ("long.csv", "", 10, "every job is released at 0"),
    ("numbered-machines.csv", "", 11, "every job is released at 0"),
    ("no-release.csv", "--release none", 11, "2 machines: Saw, Drill"),
    ("machine-rows.csv", "", 11, "a row for each machine"),
    ("headerless.csv", "--layout jobs-by-machines", 11, "a bare matrix"),
    ("german.csv", '--release "Ankunft ab,Ankunft bis"', 12, "2 machines: Säge, Bohrer"),
    ("rdate.csv", "", 19, "releases in 'rdate'"),
    ("rdate.csv", "--count 2", 13, "2 machines"),
    ("spaces.txt", "", 10, "2 machines: Saw, Drill"),
    ("pcmax.txt", "", 10, "layout p-cmax"),
    ("list-cell.csv", "", 10, "a list of times"),
    ("matrix.json", "", 10, "a matrix with a row for each job"),
    ("units-and-total.csv", "", 12, "left out row 2 (units), row 6 (totals)"),
    ("rpq.txt", "", 10, "the layout fanjul-peyro is only assumed"),
    ("merged-prefixed.xlsx", "", 21, "2 machines"),
    ("time-32.xlsx", "", 960, "2 machines"),
    ("night-1904.xlsx", "", 1530, "2 machines"),
    ("strict.xlsx", "", 31, "2 machines"),
    ("empty-fill.xlsx", "", 31, "2 machines"),
    ("dropdown.xlsx", "", 31, "2 machines"),
    ("long-unknown-time.csv", "--job product_id --duration hours_needed", 3, "takes 3 hours on M1, or 4 on M2"),
    ("start-end-counts.csv", "--duration start_time,end_time", 14580, "job 1 arrives at 0, and takes 3,600"),
    ("start-end-counts.csv", "--release start_time --duration end_time", 15000, "use --duration start_time,end_time"),
    ("start-end.csv", "--duration start,end --release none", 150, "takes 30 minutes"),
    ("start-end.csv", "--duration start,end", 570, "each job is released at its start, 'start'"),
    ("moves.csv", "", 5860, "A arrives at 2027-01-04 06:00, and takes 2,400 minutes on moves"),
    ("foreign-attributes.csv", "--release none", 6, "takes 900 on Kolicina, or 20 on Sati, or 2 on Rok_dani"),
    ("foreign-attributes.csv", "--release none --duration Sati", 66, "N1 is there from the start, and takes 20"),
    ("day-number.csv", "", 180, "'Day' is left out, so its 3 days become one"),
    ("hours-unlabelled.csv", "", 608, "takes 15 minutes; minutes are assumed, and --unit names another unit"),
    ("index-column.json", "", 36, "in 'p'; jobs in 'N'"),
    ("index-column-1.json", "", 36, "job 1 arrives at 9, and takes 4"),
    ("caseid.csv", "", 160, "job 17 is there from the start"),
    ("one-attribute.csv", "", 80, "not read as machines: 'cost A', 'Kosten B'"),
    ("almost-midnight.xlsx", "", 1500, "A arrives at 00:00 +1d"),
]
REFUSED = {
    "split-sheets.xlsx": "--sheet Handling --sheet Arrivals",
    "no-release.csv": "if every job is there from the start, use --release none",
    "headerless.csv": "the header is missing",
    "german.csv": '--release "Ankunft ab,Ankunft bis"',
    "zero-job.csv": "row 3: job 'check' takes no time, so it needs no plan; delete the row",
    "berths.txt": "tried the benchmark layout fanjul-peyro",
    "resources.txt": "line 6: 'Resources' starts",
    "formula-prefixed.xlsx": "cell D2: the formula has no saved value",
    "xlsxwriter-zero.xlsx": "cell B2: the formula has no saved value",
    "long-unknown-time.csv --release none": "a row for each job and machine, use --job product_id --duration hours_",
    "job-operation.csv": "a job shop",
    "job-operation.csv --layout jobs-by-machines": "a job shop",
    "job-operation.csv --layout machines-by-jobs": "a job shop",
    "start-end-counts.csv": "use --duration start_time,end_time",
    "start-end.csv": "use --duration start,end",
    "start-end-yield.csv": "use --duration start_date,end_date",
    "broken-row.csv --layout machines-by-jobs": "row 5: the row has no name",
    "negative-time.xlsx": "row 2, column 'M1': '-1:00:00' is negative",
}


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize(("name", "options", "value", "said"), READ)
def test_a_case_gives_its_optimum_and_says_what_was_read(cli, name, options, value, said):
    done = cli("solve", CASES / name, *shlex.split(options), "--objective", "makespan", "--json")
    assert json.loads(done.stdout)["value"] == value
    assert said in done.stderr
    assert done.stderr.count(": read as ") == 1


@pytest.mark.parametrize("name", REFUSED)
def test_a_case_is_refused_with_its_cause(cli, name):
    file, *options = name.split()
    assert REFUSED[name] in cli("solve", CASES / file, *options, status=2).stderr


def test_the_options_are_keys_of_a_config(cli, write, runs):
    grids = {
        "german.csv": "{job: Auftrag, release: [Ankunft ab, Ankunft bis]}",
        "rdate.csv": "{duration: ptime, release: rdate, count: 2}",
        "no-release.csv": "{release: none, count: {Saw: 2, Drill: 2}}",
        "headerless.csv": "{layout: jobs-by-machines}",
        "split-sheets.xlsx": "{sheet: [Handling, Arrivals]}",
    }
    lines = [f"  - {{instances: {name}, read: {read}, algorithms: exact}}\n" for name, read in grids.items()]
    for name in grids:
        write(name, (CASES / name).read_bytes())
    cli("solve", write("c.yaml", "objective: makespan\ngrids:\n" + "".join(lines)), "--out", "out", "-j", "1")
    assert sorted(float(run["value"]) for run in runs()) == [6, 11, 12, 13, 80]
