"""Stored runs are found by an instance's digest, so a file that the first release read must keep the one it gave."""

import pytest

from tests.formats.support import lines, parse

DIGESTS = {
    "e976d502d3a9": "job,release,processing_time,due date / a,0,7,30 / b,1,5,30",
    "a896d73ccb9a": "Saw,Drill,arrival / 6,9,0 / 8,5,2 / 9,4,2",
    "1f6bd41b66d9": "Part no,M1,M2,release / 7,6,9,0 / 9,8,5,2",
    "2d3c48fb0d45": ",Part,earliest,latest,1,2 / 0,a,0,1,6,9 / 1,b,2,2,8,",
    "a7a3b97ae2c3": "job,release,P,Q,R / a,0,6,9,3",
    "a7d036056ab9": "job,release,time_d,time_h / a,0,6,9",
    "4eb177d3f8c4": "job,release,Time (saw),Time (mill) / a,0,6, / b,1,2,",
    "e05bb8479a53": "job,release,Power press,End mill,CPU,GPU / a,0,6,9,3,4",
    "a2f4d3e1da88": "job,release,Saw,Drill,Machine no,Total time / a,0,6,9,1,15",
    "268b8ce4e081": "Line,release,J1,J2 / M1,0,6,9 / M2,3,8,5",
    "e0102b06d249": "job,release,Saw / Total,0,6 / release,08,1 / time,1,2",
    "479a806d8ec6": "Week 12 / Order;Arrival;Mill (h) / a;08:20;1,5",
    "d9f7f4e435ff": '{"machines": ["B", "A"], "jobs": [{"id": 1, "release": 0, "p": {"A": 5}, "cores": 2}]}',
    "c0a5e63bd7ee": "job,release,machine_id,M1,M2 / a,0,M1,6,9",
    "3cda7cdac529": "job,release,Quality,Supplier,Power saw,Saw,Oven (G) / a,0,6,9,3,4,5",
    "e00937c9e574": "job,date,arrival,M1 / a,2027-01-04,8:00,6 / b,2027-01-04,9:00,5",
    "01fb038e12ff": "job,release,machine_id,duration / a,0,M1,6 / b,2,M1,8",
    "4e715754b19f": "job,release,Area N,Area W,Group A,Group C / a,0,6,9,3,4",
    "02a9bff413f7": "2 / 3 / 1 2 3 / 4 5 6.5",
}


@pytest.mark.parametrize("digest", DIGESTS)
def test_a_file_that_resembles_a_newer_shape_keeps_its_digest(digest):
    assert parse(lines(DIGESTS[digest])).digest.startswith(digest)
