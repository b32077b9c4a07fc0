"""`--proof` and `rsched verify`, and the same from Python."""

import gzip
import json
from pathlib import Path

import pytest

import rsched
from rsched.model.objectives import OBJECTIVES
from tests.support import DATA

SHOP = DATA / "shop" / "types-m4-n25.csv"
DAY = """job,earliest,latest,Mill,Lathe,Saw
a,2027-03-01 08:00,2027-03-01 09:00,200,260,-
b,2027-03-01 08:00,2027-03-01 08:30,90,70,80
c,2027-03-01 09:00,2027-03-01 13:00,120,-,150
d,2027-03-01 10:00,2027-03-02 09:00,45,60,50
e,2027-03-01 11:00,2027-03-01 15:00,300,240,280
"""
HOURS = "--hours", "Mon-Fri 08:00-16:00"


def assert_verified(cli, command, *about, proof="p.json"):
    reported = json.loads(cli(*command, "--json", "--proof", proof).stdout)
    verdict = json.loads(cli("verify", proof, *about, "--json").stdout)
    assert verdict == {key: reported.get(key, {"status": "feasible"}.get(key)) for key in verdict}
    assert {"value", "lower_bound", "status"} <= verdict.keys()
    return verdict


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_each_command_proves_what_it_reports(cli, objective):
    solve = "solve", SHOP, "--objective", objective
    assert assert_verified(cli, (*solve, "--out", "plan.csv"), SHOP)["status"] == "optimal"
    assert assert_verified(cli, (*solve, "--iterations", 1), SHOP)["status"] == "feasible"
    assert assert_verified(cli, (*solve, "-a", "search", "--iterations", 50_000))["lower_bound"] is not None
    assert assert_verified(cli, (*solve, "-a", "pre"), SHOP)["lower_bound"] is None
    assert_verified(cli, ("evaluate", SHOP, "plan.csv", "--objective", objective), SHOP)


@pytest.mark.parametrize("objective", ["regret", "makespan"])
@pytest.mark.parametrize("until", ["2027-03-01 10:00", "2027-03-09 10:00"])
def test_a_shops_day_and_its_rescheduling(cli, write, objective, until):
    jobs, shop = write("jobs.csv", DAY), (*HOURS, "--busy-until", f"Saw={until}")
    plan = "plan", jobs, "--objective", objective
    assert assert_verified(cli, (*plan, *shop, "--out", "plan.xlsx"), jobs, *shop)["status"] == "optimal"
    assert "another instance" in cli("verify", "p.json", jobs, *HOURS, status=1).stderr
    for now in "2027-03-01 09:30", "2027-03-20 09:30":
        later = *HOURS, "--now", now, "--start", "plan.xlsx", "--busy-until", "Mill=2027-03-02 12:00"
        assert_verified(cli, (*plan, *later), jobs, *later)
        assert_verified(cli, (*plan, *later, "--keep-machines"), jobs, *later)


def test_a_name_that_ends_in_gz_gets_the_same_json_gzipped(cli):
    for name in "p.json", "p.json.gz":
        assert_verified(cli, ("solve", SHOP), proof=name)
    assert gzip.decompress(Path("p.json.gz").read_bytes()) == Path("p.json").read_bytes()


def test_the_proof_holds_the_instance_in_ticks_and_is_about_no_other(cli, write):
    text = "job,release_min,release_max,A,B\nx,0,1.5,2,-\ny,1,1,3,4\n"
    cli("solve", write("jobs.csv", text), "--proof", "p.json")
    ticks = {"release_min": [0, 2], "release_max": [3, 2], "processing": [[4, 0], [6, 8]]}
    assert json.loads(Path("p.json").read_text())["instance"] == ticks
    for old, new, fault in (
        ("3,4", "3,5", "the processing time of y on B is 8 ticks there, and 10 here"),
        ("y,1", "y,0", "the earliest release of y"),
        ("1.5", "2", "2 ticks to a unit"),
        ("y,1,1,3,4\n", "", "2 jobs and 2 machines, not 1 and 2"),
    ):
        assert fault in cli("verify", "p.json", write("other.csv", text.replace(old, new)), status=1).stderr


def test_a_failing_step_is_named_and_other_files_are_no_proofs(cli, write):
    cli("solve", SHOP, "--objective", "makespan", "--proof", "p.json")
    proof = json.loads(Path("p.json").read_text())
    proof["claims"][0]["deadlines"] = [deadline + 1 for deadline in proof["claims"][0]["deadlines"]]
    assert "claim 0: step " in cli("verify", write("false.json", json.dumps(proof)), status=1).stderr
    for path in SHOP, "missing.json", ".", write("cut.json", json.dumps(proof)[:-9]):
        assert f"{path}: this is no proof" in cli("verify", path, status=2).stderr
    assert "give INSTANCE" in cli("verify", "p.json", *HOURS, status=2).stderr


def test_slips_of_the_command_line_are_named(cli, write):
    write("jobs.csv", "job,release_min,release_max,A,B\nx,0,1,2,-\ny,1,1,3,4\n")
    cli("solve", "jobs.csv", "--busy-until", "B=9", "--proof", "p.json")
    assert "a busy machine counts as a job" in cli("verify", "p.json", "jobs.csv", status=1).stderr
    assert "jobs.csv: this is no proof" in cli("verify", "jobs.csv", "p.json", status=2).stderr
    assert "other.csv: no such file" in cli("verify", "p.json", "other.csv", status=2).stderr
    assert "name a file" in cli("solve", "jobs.csv", "--proof", "-", status=2).stderr


def test_python_has_both_ends():
    instance = rsched.read(SHOP)
    result = rsched.solve(instance, objective="regret", proof=True)
    rsched.write_proof(result, "p.json.gz")
    verdict = rsched.verify("p.json.gz", instance)
    assert verdict == rsched.Verdict("regret", result.value, result.regret, result.lower_bound, "optimal")
    with pytest.raises(rsched.ProofError, match="another instance"):
        rsched.verify("p.json.gz", rsched.read(DATA / "shop" / "related-m4-n25.csv"))
    with pytest.raises(rsched.InputError, match="proof=True"):
        rsched.write_proof(rsched.solve(instance, "pm"), "none.json")


def test_a_job_before_its_machine_is_free_is_refused(cli, write):
    jobs, busy = write("f.csv", "job,release,A\nJ,0,2\n"), ("--busy-until", "A=9")
    cli("solve", jobs, *busy, "--objective", "makespan", "--proof", "p.json")
    proof = json.loads(Path("p.json").read_text())
    proof["schedule"][0].reverse()  # with the same makespan
    write("p.json", json.dumps(proof))
    assert "'J' runs on 'A' before that machine is free" in cli("verify", "p.json", jobs, *busy, status=1).stderr
