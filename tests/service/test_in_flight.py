import socket
from concurrent.futures import ThreadPoolExecutor

import pytest
from werkzeug.exceptions import RequestTimeout, ServiceUnavailable

from service.http.app import create_app
from service.http.context import share, turn_to_read
from service.http.in_flight import LARGE_BYTES, Allowance, InFlight, Share
from service.settings import ApiSettings
from tests.support.processes import eventually

LARGE = LARGE_BYTES + 1


def test_one_holder_at_a_time_may_go_beyond_the_allowance():
    allowance = Allowance(10)
    asked = [("a", 6), ("b", 4), ("b", 50), ("c", 4), ("c", 5), ("b", 99)]
    assert [allowance.hold(holder, size, timeout=0) for holder, size in asked] == [True, True, True, True, False, True]
    with ThreadPoolExecutor(1) as pool:
        waiting = pool.submit(allowance.hold, "c", 5, timeout=120)
        allowance.release("b")
        assert waiting.result()


def test_a_body_of_unknown_length_leaves_the_small_ones_room_once_it_is_large():
    in_flight = InFlight(ApiSettings(max_in_flight_mb=0, max_busy_wait_s=0))
    growing, *others = (Share(in_flight) for _ in range(6))
    growing.hold(LARGE_BYTES)
    growing.hold(LARGE)
    assert all(other.try_to_hold(LARGE_BYTES) for other in others)
    with pytest.raises(ServiceUnavailable):
        others[0].hold(LARGE)


def test_a_stored_part_is_in_flight_until_its_answer_is_closed(redis_url, store):
    app = create_app(redis_url, ApiSettings(max_in_flight_mb=0, max_busy_wait_s=0))
    solve = store.submit({"name": "x" * LARGE}, {"owner": "default", "options": {}}).record.id
    path, client = f"/v1/solves/{solve}/instance", app.test_client()
    with client.get(path) as unread:
        assert (unread.status_code, client.get(path).status_code) == (200, 503)
    assert client.get(path).status_code == 200


def test_no_work_is_done_for_a_reader_who_left_while_waiting(redis_url):
    app, (ours, theirs), shares = create_app(redis_url, ApiSettings(max_busy_wait_s=120)), socket.socketpair(), []

    def read():
        with app.test_request_context(environ_base={"gunicorn.socket": ours}):
            shares.append(share())
            with turn_to_read(bytes(LARGE)):
                return "done"

    def read_after_waiting():
        shares.clear()
        with ThreadPoolExecutor(1) as pool, app.extensions["jobshop"].in_flight.turn:
            reading = pool.submit(read)
            eventually(lambda: shares and shares[0].has_waited)
        return reading.result()

    with ours:
        assert read_after_waiting() == "done"
        theirs.close()
        with pytest.raises(RequestTimeout):
            read_after_waiting()
        assert read() == "done"
