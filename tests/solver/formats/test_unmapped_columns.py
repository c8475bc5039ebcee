"""Tables that would be planned wrongly if their headers were taken on trust."""

import pytest

from tests.support.tables import meanings, read, refusal, rows, steps, workbook


@pytest.mark.parametrize(
    ("header", "cell"),
    [("Pcs/hr", 50), ("rate_units_per_hour", 50), ("UPH", 50), ("Hours per 100", 2), ("Run time (min/1000 pcs)", 1200)],
)
def test_rates_and_times_for_many_pieces(header, cell):
    assert steps(f"Job,Machine,Qty,{header}\nA,M,200,{cell}") == [("A", "0", "M", 240)]


def test_a_rate_yields_to_a_time_and_must_be_usable():
    assert steps("Job,Machine,Qty,Pcs/hr,Est. hours\nA,M,200,50,5")[0][3] == 300
    assert "never end" in refusal("Job,Machine,Qty,Pcs/hr\nA,M,200,0")["detail"]
    assert "Pieces per hour" in refusal("Job,Machine,Qty,Run rate\nA,M,200,50")["detail"]


def test_a_unit_in_brackets_does_not_make_a_duration():
    assert meanings("OF;Poste;Tps réglage (h);Tps unitaire (min)\nA;M;1;2")["Tps réglage (h)"] == "setup_time"
    assert "the duration" in refusal("Job,Machine,Séchage (h)\nA,M,1")["detail"]


@pytest.mark.parametrize(
    ("header", "cells", "meaning"),
    [
        ("Actual Qty", "5 0", "completed_quantity"),
        ("Qty Rcvd", "5 10", "completed_quantity"),
        ("Balance", "5 10", "remaining_quantity"),
        ("Completion", "100% 0%", "percent_complete"),
        ("Remaining hours", "2 1", "duration"),
        ("Customer Req Date", "2027-01-04 2027-01-05", "due"),
        ("Due week", "2027-W03 2027-W04", "due"),
        ("r_j", "0 30", "release"),
        ("Penalty", "1 5", "weight"),
        ("Secondary resource", "N O", "alternatives"),
        ("Parent order", "- A", "predecessors"),
        ("Scrap qty", "1 0", None),
        ("Ship to state", "TX OH", None),
    ],
)
def test_unread_columns_that_may_matter(header, cells, meaning):
    first, second = cells.split()
    warnings = read(f"Job,Machine,Run time (min),Qty,{header}\nA,M,1,10,{first}\nB,M,1,10,{second}")[1]
    assert [f'{{"{meaning}": "{header}"}}' in each for each in warnings] == [True] * bool(meaning)


def test_headers_of_an_unknown_language_are_named():
    columns = {"job": "Nalog", "machine": "Linija", "duration": "Sati"}
    (warning,) = read("Nalog,Linija,Sati,Rok,Customer\nA,M,1,3,Acme", columns=columns)[1]
    assert 'not known: "Rok".' in warning
    assert "Статус" in read("Job,Machine,Time,Статус\nA,M,1,Готов")[1][0]


@pytest.mark.parametrize(
    ("table", "warning"),
    [
        ("ID,Product,Step,Machine,Time\n1,P,1,M,1\n2,P,2,N,1", '{"job": "Product"}'),
        ("Order,Part,Machine,Time\nA,P,M,1\nA,Q,M,1", "several parts"),
        ("Job,Process,Machine,Time\nA,Cut,M,1\nA,Cut,N,1", "as alternatives they need a step number"),
        ("Job,Operation,Machine,Time\nA,T2,M,1\nA,T1,N,1", "order of their rows"),
        ("Job,Nr,Machine,Time\nA,40,M,1\nA,25,N,1", '{"sequence": "Nr"}'),
        ('Job,Machines,Time\nA,"[1,2]","[5,6]"', "visits them all"),
        ("Job,Machine,Qty,Run hrs\nA,M,2000,50", '{"duration": "Run hrs"}'),
        ("Job,Machine,Qty,Run time\nA,M,2,4\nA,N,2,6\nB,M,4,8\nB,N,4,12", '{"duration": "Run time"}'),
        ("Job,Machine,Qty,Time (min)\nA,M,1000,0.4", '{"run_time": "Time (min)"}'),
        ("Job,Machine,Time (IM)\nA,M,50", "not converted"),
        ("Job,Machine,Minutes,Alt machine,Alt time\nA,M,5,N,7", "a row of its own"),
        ("Job,Machine,Time\nA,M1-M3,1", "one machine"),
        ("Job,Machine,Time\nA,Any,1", "one machine"),
    ],
)
def test_cells_that_belie_their_headers(table, warning):
    assert [warning in each for each in read(table)[1]] == [True]


def test_a_list_of_what_machines_can_make_is_not_silently_a_routing():
    content = workbook(Rates=rows("Product,Machine,Pcs/h\nP,M,30\nP,N,60"), Orders=rows("Order,Product,Qty\nA,P,6"))
    assert ["alternative machines" in each for each in read(content)[1]] == [True]


def test_rows_that_share_their_times_keep_their_own_quantities():
    table = "Job,Machine,Setup (min),Run time (min),Qty\nA,M,5,2,10\nA,N,5,2,4\nB,M,,2,10\nB,N,5,2,10\nB,O,5,0,10"
    assert [minutes for *_, minutes in steps(table)] == [25, 13, 20, 25, 5]


def test_a_table_in_a_code_fence_is_not_taken_for_json():
    assert steps("```csv\nJob,Machine,Minutes\nA,M,5\n```") == [("A", "0", "M", 5)]


@pytest.mark.parametrize(
    ("columns", "weight", "warning"),
    [
        ("Weight 3 1", 3, None),
        ("Weight 2.5 0.5", 2.5, None),
        ("Priority_weight 500 1", 500, None),
        ("Weight_(KG) 3 1", None, None),
        ("Net_weight 3 1", None, None),
        ("Gewicht 3 1", None, None),
        ("Weight 3kg 1kg", None, None),
        ("Weight,Unit 3,kg 1,kg", None, "seems to hold a mass"),
        ("Weight,Priority 12.7,1 3400,1", None, "seems to hold a mass"),
        ("Weight,Priority 3,1 8,2", 3, "If it holds a mass"),
        ("Weight 12.7 3.2", 12.7, "If it holds a mass"),
    ],
)
def test_a_mass_does_not_silently_become_a_priority(columns, weight, warning):
    header, first, second = columns.split()
    document, warnings = read(f"Job,Machine,Time,{header.replace('_', ' ')}\nA,M,1,{first}\nB,M,1,{second}")
    assert document["jobs"][0].get("weight", 1) == (weight or 1)
    assert [warning in each for each in warnings] == [True] * bool(warning)


def test_a_weight_that_is_chosen_or_follows_from_the_priority_is_trusted():
    table = "Job,Machine,Time,Weight,Priority\nA,M,1,{},high\nB,M,1,1,low\nC,M,1,1,low"
    for document, warnings in (read(table.format(500), columns={"weight": "Weight"}), read(table.format(5))):
        assert (document["jobs"][0]["weight"] > 1, warnings) == (True, [])


@pytest.mark.parametrize(
    ("header", "telling", "idle", "advice"),
    [
        ("Efficiency %", "85", "100", "divide"),
        ("Scrap %", "5", "0", "losses"),
        ("Yield %", "90", "100", "losses"),
        ("Concurrent Capacities", "2", "1", "one machine"),
        ("Overlap %", "50", "0", "Transfer quantity"),
        ("Locked", "yes", "no", "Fixed start"),
        ("Fixed", "x", "", "Fixed start"),
        ("Outsourced", "Y", "N", "unlimited"),
        ("Deleted", "X", "", "rules out"),
        ("Active", "no", "yes", "rules out"),
        ("Time basis", "per lot", "per piece", "in every row"),
        ("StdFormat", "PH", "MP", "in every row"),
        ("Plant", "2000", "1000", "sites"),
        ("Process qty", "20", "1", "base_quantity"),
        ("Per", "100", "1", "base_quantity"),
        ("Start", "30", "0", "release"),
    ],
)
def test_a_column_that_is_not_used_gets_a_warning_only_if_it_would_change_the_plan(header, telling, idle, advice):
    table = f"Job,Machine,Run time (min),Qty,Status,{header}\nA,M,1,10,open,{{}}\nB,M,1,10,open,{idle}"
    assert [advice in each for each in read(table.format(telling))[1]] == [True]
    assert read(table.format(idle))[1] == []


@pytest.mark.parametrize(("header", "out", "kept"), [("Deleted", "X", ""), ("Active", "N", "Y")])
def test_marks_that_are_chosen_as_the_status(header, out, kept):
    table = f"Job,Machine,Minutes,{header}\nA,M,1,{out}\nB,M,1,{kept}"
    assert steps(table, columns={"status": header}) == [("B", "0", "M", 1)]
