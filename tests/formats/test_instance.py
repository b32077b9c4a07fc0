"""Instances as people save them, and the refusals."""

import io
import json
import random
import zipfile

import pandas as pd
import pytest

import rsched
from rsched import InputError, limits
from rsched.formats.instance import instance_csv
from tests.formats.support import parse, workbook
from tests.support import HEADER, content, random_instance

CLEAN = HEADER + "007,0,1.5,10,\nNA,2,3,12,1000\nCafé,4,4,2.25,7\n"
EXPECTED = {"007": [0, 1.5, 10, None], "NA": [2, 3, 12, 1000], "Café": [4, 4, 2.25, 7]}
ROWS = [HEADER.strip().split(","), *([job, *numbers] for job, numbers in EXPECTED.items())]
BODY = CLEAN.removeprefix(HEADER)
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")


def as_json(times, **more):
    jobs = [{"job": j, "release_min": v[0], "release_max": v[1], **times(v[2:])} for j, v in EXPECTED.items()]
    return json.dumps({"jobs": jobs, **more} if more else jobs)


FORMS = {
    "clean": CLEAN,
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")},
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.strip(),
    "tabs": CLEAN.replace(",", "\t"),
    "decimal commas": SEMICOLONS,
    "thousands": SEMICOLONS.replace("1000", "1.000"),
    "spaced thousands": SEMICOLONS.replace("1000", "1\u00a0000"),
    "quoted thousands": CLEAN.replace("1000", '"1,000"'),
    "sep line": "sep=;\n" + SEMICOLONS,
    "exponent": CLEAN.replace("1000", "1e3").replace("12", "12.0"),
    "spaces": CLEAN.replace(",", " ,\u00a0"),
    "dash": CLEAN.replace("10,\n", "10,-\n"),
    "header case": " JOB , Release Min,RELEASE-MAX,M1,M2\n" + BODY,
    "synonyms": "Task ID,Earliest,Latest,M1,M2\n" + BODY,
    "units in the header": "job,Earliest arrival (min),Latest arrival (min),M1,M2\n" + BODY,
    "order": "".join(",".join(line.split(",")[k] for k in (3, 2, 0, 4, 1)) + "\n" for line in CLEAN.splitlines()),
    "title": "Jobs; week 12, final\n\n" + CLEAN,
    "empty rows and columns": CLEAN.replace("\n", ",,\n\n,,,\n"),
    "notes": "".join(f"{line},{x}\n" for line, x in zip(CLEAN.splitlines(), ["Due,Weight", *["5,1"] * 3], strict=True)),
    "header in two rows": "job,Arrival,,Machine,\n,earliest,latest,M1,M2\n" + BODY,
    "unknown name for the job": "Part,ETA min,ETA max,M1,M2\n" + BODY,
    "xlsx": workbook(Jobs=ROWS),
    "xlsx with a title": workbook(About=[["Read me"]], Jobs=[["Week 12"], [], *([None, *row] for row in ROWS)]),
    "json records": as_json(lambda t: {"M1": t[0], "M2": t[1]}),
    "json by machine": as_json(lambda t: {"processing": {"M1": t[0], "M2": t[1]}}, name="x"),
    "json lists": as_json(lambda t: {"processing": t}, machines=["M1", "M2"]),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_result(form):
    instance = parse(FORMS[form])
    assert (content(instance), instance.machines) == (EXPECTED, ("M1", "M2"))


def test_a_data_frame_reads_like_a_file():
    frame = pd.DataFrame(ROWS[1:], columns=ROWS[0])
    assert content(rsched.read(frame)) == content(rsched.read(frame.set_index("job"))) == EXPECTED
    with pytest.raises(InputError, match="DataFrame, row 0, column 'M1': '-1' is negative"):
        rsched.read(frame.assign(M1=-1))


def test_names_in_any_script_come_back_unchanged():
    instance = parse('job,release,Станок 1,機械\n"Żółć, ""x""",1,2,3\n部品,0,4,5\n')
    assert content(instance) == {'Żółć, "x"': [1, 1, 2, 3], "部品": [0, 0, 4, 5]}
    assert instance.machines == ("Станок 1", "機械")


@pytest.mark.parametrize("seed", range(12))
def test_written_instances_read_back(seed):
    instance = random_instance(seed)
    assert parse(instance_csv(instance)).digest == instance.digest


def test_notes_say_what_was_left_out_or_rounded(cli, write):
    write("f.csv", "job,release,M1,M2,weight\nA,0,1.23456789,-,3\nB,0,2,,4\n")
    result = cli("solve", "f.csv", "-a", "pm", "--json")
    for note in ("not read as machines: 'weight'", "rounded 1 value", "M1, M2"):
        assert note in result.stderr
    assert json.loads(result.stdout)["worst_makespan"] == 3.234568


def test_an_option_settles_the_encoding_and_the_sheet():
    assert parse("job,release,M1\nДеталь,0,1\n".encode("cp1251"), encoding="cp1251").jobs == ("Деталь",)
    assert parse(workbook(A=ROWS, B=ROWS[:2]), sheet="B").jobs == ("007",)


REFUSALS = [
    (HEADER + "A,5,3,1,1\n", "f, row 2, column 'release_min': '5' is above the latest release, '3'"),
    (HEADER + "A,-1,3,1,1\n", "row 2, column 'release_min': '-1' is negative"),
    (HEADER + "A,0,3,inf,1\n", "row 2, column 'M1': 'inf' is not a finite number"),
    (HEADER + "A,0,3,1,nan\n", "row 2, column 'M2': 'nan' is not a finite number"),
    (HEADER + "A,0,3,0,1\n", "row 2, column 'M1': '0' is a processing time of zero"),
    (HEADER + "A,0,3,1_0,1\n", "'1_0' is not a number"),
    (HEADER + "A,0,3,1e400,1\n", "'1e400' is above the limit"),
    (HEADER + "A,0,,1,1\n", "row 2, column 'release_max': the cell is empty"),
    (HEADER + ",0,1,1,1\n", "row 2, column 'job': the cell is empty"),
    (HEADER + "A,0,3,1,1\n\nA,0,3,1,1\n", "row 4, column 'job': 'A' repeats the job of row 2"),
    (HEADER + "A,0,3,,-\n", "row 2: job 'A' has no machine"),
    (HEADER + "A,0,3,1\n", "row 2: the row is short"),
    (HEADER + "A,0,3,1,5,2\n", "row 2, column 6: '2' is in a column with no header"),
    (HEADER + 'A,0,3,1,1\n"B,0,3,1,1\nC,0,3,1,1\n', "row 3: a quotation mark is never closed"),
    (HEADER + 'A,0,3,"1,234",1\n', "'1,234' is ambiguous.*--decimal"),
    ("job;release;M1\nA;0;1.234\n", "'1.234' is ambiguous.*--decimal"),
    ("job;release;M1\nA;0,5;1.25\n", "'1.25' does not fit the decimal comma"),
    (HEADER + "A,1/2/2026,1/3/2026,1,1\n", "'1/2/2026' is ambiguous.*--date-order"),
    (HEADER + "A,2026-02-30,2026-03-01,1,1\n", "'2026-02-30' is not a valid date"),
    (HEADER + "A,08:00,2026-03-01 09:00,1,1\n", "is a date without a time zone, but the first release is a time"),
    (HEADER + "A,08:00,540,1,1\n", "'540' is not a time such as 08:30"),
    (HEADER + "A,23:00,01:00,1,1\n", "passes midnight"),
    (HEADER + "A,08:00,09:00,9e12,1\n", "past the year 9999"),
    (HEADER + "A,0,1,1,1\nB,0,1,1,1\nTotal,0,5,5,7\n", "row 4, column 'job': 'Total' looks like a row of totals"),
    ('// exported\n[{"job": "A"}]', "line 1, column 1: not valid JSON"),
    (HEADER, "f: there are no jobs"),
    ("\n \n", "f: the file is empty"),
    ("A,0,3,1,1\n", "the header is missing"),
    ("job,release_min,relese_max,M1\nA,0,1,1\n", "no column release_max; if it is 'relese_max'"),
    ("job,release,latest,M1\nA,0,1,1\n", "cannot tell the release interval"),
    ("job,release\nA,0\n", "no machine column"),
    ("job,release,M1,M1\nA,0,1,2\n", "column 4: machine 'M1' repeats column 3"),
    ("job,release,M1,Floor\nA,0,1,top\nB,0,1,low\n", "column 'Floor': 'top' is not a number.*--ignore Floor"),
    ("job,release,M1 (h),M2 (min)\nA,0,1,2\n", "different units"),
    ("job,release (h),M1 (min)\nA,1,30\n", "different units"),
    ("job,release,Mill (h),Lathe\nA,08:00,1,30\n", "only some state one"),
    (HEADER + "A,26-03-02,26-03-04,1,1\n", "'26-03-02' is ambiguous"),
    ("machine,position,job,release_min,release_max\nM1,1,A,0,1\n", "the header of a plan"),
    ("job,release,M1,setup M1\nA,0,1,2\n", "setup times"),
    ("1 1 1\n1\n0 5\nSSD\nM0\n0\n", "line 4: 'SSD' starts setup times"),
    ("2\n2\n1 2 3\n", "job 2: the file ends here"),
    ("1\n2\n1 2 3\n", "'3' follows the last"),
    ("999999999\n5\n1\n", "more jobs than the limit"),
    ("job,release,M1\nДеталь,0,1\n".encode("cp1251"), "line 2.*--encoding"),
    (b"\xd0\xcf\x11\xe0", "cannot be read as an xlsx, xls or ods"),
    (b"PK\x03\x04 broken", "cannot be read as an xlsx, xls or ods workbook"),
    (workbook(A=ROWS, B=ROWS), "several sheets.*--sheet"),
    (workbook(A=[ROWS[0], ["A", 0, 1, "=1+1", 2]]), "cell D2: the formula has no saved value"),
    (workbook(A=[ROWS[0], ["A", 0, 1, True, 2]]), "'True' is not a number"),
    ('[{"job": "A", "release": 0, "M1": 1, "M1": 2}]', "the key 'M1' is repeated"),
    ('[{"job": "A", "release": 0, "M1": NaN}]', "job 1, column 'M1': 'NaN' is not a finite"),
    ('[{"job": "A",}]', "line 1, column 1[34]: not valid JSON"),
    ("[" * 100_000, "nested too deeply"),
]


@pytest.mark.parametrize(("data", "message"), REFUSALS, ids=[message[:40] for _, message in REFUSALS])
def test_refusals_name_the_place_and_the_cause(data, message):
    with pytest.raises(InputError, match=message):
        parse(data)


def test_several_faults_come_at_once_but_not_without_end(cli, write):
    write("f.csv", HEADER + "A,5,3,1,1\nB,0,1,x,1\nB,0,1,1,-2\n")
    assert len(cli("solve", "f.csv", status=2).stderr.splitlines()) == 4
    with pytest.raises(InputError) as refusal:
        parse(HEADER + "A,5,3,1,1\n" * 1000)
    assert len(refusal.value.problems) == 21


def test_limits_are_enforced_before_the_rest_is_read(monkeypatch):
    monkeypatch.setattr(limits, "MAX_JOBS", 3)
    with pytest.raises(InputError, match="row 5: there are more jobs than the limit of 3"):
        parse(HEADER + "".join(f"J{k},0,1,1,1\n" for k in range(60)) + '"never closed')
    with pytest.raises(InputError, match="more machines than the limit"):
        parse("job,release," + ",".join(f"M{k}" for k in range(1001)) + "\nA,0" + ",1" * 1001)
    with open("big.csv", "wb") as file:  # noqa: PTH123
        file.truncate(limits.MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="larger than the limit of 100 MB"):
        rsched.read("big.csv")
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="unpacks to more than"):
        parse(FORMS["xlsx"])


SCRAPS = [
    *(bytes([byte]) for byte in b',;\t"\n\r-.:eE09[]{}\\ \x00\xff'),
    b"1e99",
    b"nan",
    b"08:30",
    b"null",
    b"\xc2\xb2",
]


def damage(data, rng):
    if data.startswith(b"PK") and rng.random() < 0.8:  # or only the zip's checksum would ever be tested
        source, packed = zipfile.ZipFile(io.BytesIO(data)), io.BytesIO()
        with zipfile.ZipFile(packed, "w") as archive:
            for name in source.namelist():
                archive.writestr(name, damage(source.read(name), rng) if "sheet1" in name else source.read(name))
        return packed.getvalue()
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(data) + 1)
        data = (
            data[:at] + rng.choice([b"", *SCRAPS]) + data[at + rng.choice([0, 1, 1, 5, 10**6][: rng.randint(4, 5)]) :]
        )
    return data


@pytest.mark.parametrize("seed", range(10))
def test_damaged_files_give_a_result_or_a_clean_refusal(seed, write):
    rng, outcomes = random.Random(seed), set()
    clock = HEADER + "A,2026-03-02 08:30,2026-03-02T09:00,1,2\nB,13/03/2026 8:00 pm,14/03/2026,3,4\n"
    plans = ["machine,position,job\nM1,1,007\nM1,2,NA\nM2,1,Café\n", '{"schedule": {"M1": ["007", "NA", "Café"]}}']
    samples = [*FORMS.values(), *[clock, "2 2 1\n2\n0 1 1 2\n0 3 1 4\n", *plans] * 3]
    for _ in range(400):
        sample = rng.choice(samples)
        data = damage(sample.encode() if isinstance(sample, str) else sample, rng)
        try:
            if sample in plans:
                result = rsched.evaluate(parse(CLEAN), rsched.read_plan(write("f", data), parse(CLEAN)))
            else:
                result = rsched.solve(parse(data), "pre")
            outcomes.add(len(result.rows()) == result.instance.n)
        except InputError as error:
            assert all(problem.startswith("f") for problem in error.problems)
            outcomes.add("refused")
    assert outcomes == {True, "refused"}
