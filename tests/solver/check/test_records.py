"""The verifier of the record schedules, on an instance that is generated and so needs no data."""

import json

import pytest

from benchmarks import records

NAME = "sjs_100_25_1+dd50"


@pytest.fixture
def record():
    return json.loads(records.path_of(NAME).read_text())


def fault(record, **changes):
    return records.fault(records.CONTESTS[NAME]._replace(**changes), record, data=None)


def test_a_record_holds(record):
    assert fault(record) is None


def test_every_record_claims_to_beat_a_listed_value():
    claims = {path.stem: json.loads(path.read_text())["value"] for path in records.FOLDER.iterdir()}
    assert {"mk13", "behnke56"} <= set(claims)
    assert [name for name, value in claims.items() if value >= records.CONTESTS[name].best_known] == []


def test_an_overlap_is_found(record):
    record["start"]["7"][1] = record["start"]["7"][0]
    assert fault(record).startswith("infeasible")


def test_a_missing_job_is_found(record):
    del record["start"]["7"]
    assert "job 7" in fault(record)


def test_a_false_value_is_found(record):
    record["value"] -= 1
    assert fault(record) == f"its value is {record['value'] + 1:,}"


def test_a_tie_is_no_record(record):
    assert fault(record, best_known=record["value"]) == "not below the best known value"
