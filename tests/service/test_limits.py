import pytest

from service.http.app import create_app
from service.settings import ApiSettings
from tests.support.shops import classic, shop

LOW = ApiSettings(
    max_queued=2,
    max_threads=2,
    max_time_budget_s=20,
    max_population_mb=0.1,
    max_body_mb=1,
    max_operations=100,
    max_alternatives=2,
    max_id_length=32,
    max_metadata_bytes=50,
    max_nesting=2,
    max_calendar_years=1,
)


def one_step(**fields):
    return {
        "jobs": [{"operations": [{"duration": 1, **({} if "alternatives" in fields else {"machine": 1}), **fields}]}]
    }


def weeks_of_work(weeks):
    calendars = [{"id": "c", "weekly": [{"days": ["mon"], "from": "08:00", "to": "09:00"}]}]
    shop = {"time_unit": "hours", "start": "2027-01-04", "calendars": calendars}
    return {**shop, "machines": [{"id": 1, "calendar": "c"}], **one_step(duration=weeks)}


@pytest.fixture
def api(redis_url):
    return create_app(redis_url, LOW).test_client()


@pytest.mark.parametrize(
    ("setting", "request_of", "most"),
    [
        ("OPERATIONS", lambda n: classic(n, 1), 100),
        ("ALTERNATIVES", lambda n: one_step(alternatives=[{"machine": m} for m in range(n)]), 2),
        ("ID_LENGTH", lambda n: one_step(id="x" * n), 32),
        ("METADATA_BYTES", lambda n: one_step(metadata="x" * (n - 2)), 50),
        ("NESTING", lambda n: one_step(metadata={2: [[1]], 3: [[[1]]]}[n]), 2),
        ("CALENDAR_YEARS", weeks_of_work, 52),
        ("TIME_BUDGET_S", lambda n: {"instance": one_step(), "time_budget_s": n}, 20),
        ("THREADS", lambda n: {"instance": one_step(), "threads": n}, 2),
        (
            "POPULATION_MB",
            lambda n: {"instance": classic(9, 9), "algorithm": "ga", "parameters": {"population": n}},
            154,
        ),
    ],
)
def test_each_limit_admits_its_value_and_names_itself_beyond(api, setting, request_of, most):
    assert api.post("/v1/solves", json=request_of(most)).status_code == 202
    refused = api.post("/v1/solves", json=request_of(most + 1))
    assert (refused.status_code, f"JOBSHOP_MAX_{setting}" in refused.json["detail"]) == (422, True)


@pytest.mark.parametrize("flood", [b"[" + b"{}," * 20_000, b"[" + b"1," * 20_000, b"1 1\n" + b"0 1 " * 20_000], ids=len)
def test_a_flood_of_values_is_refused_before_it_is_parsed(api, flood):
    assert "JOBSHOP_MAX_OPERATIONS" in api.post("/v1/solves", data=flood).json["detail"]


def test_a_full_queue_is_a_429_but_not_for_a_retry(api):
    def submit(key):
        return api.post("/v1/solves", json=shop([("A", 1)]), headers={"Idempotency-Key": key})

    first, _, refused, retried = map(submit, "abca")
    assert (refused.status_code, refused.headers["Retry-After"], retried.status_code) == (429, "2", 202)
    api.post(f"{first.location}/cancel")
    assert submit("c").status_code == 202
