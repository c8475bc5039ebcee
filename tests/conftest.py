import contextlib
import itertools
import os
import shutil

import pytest

from service.serve.data_folder import DataFolder
from tests.support.processes import Client, Process, Serve, eventually
from tests.support.receiver import CALLBACKS
from tests.support.stores import RedisServer
from worker.store.solves import Store

# The solver's tests keep a core busy while kernels are still being compiled, whereas a service that is started so early
# competes for the compiler's lock. The longest files come next, so that all processes finish together.
RUN_FIRST = ("solver", "end_to_end", "service/test_schemathesis.py", "worker", "page")


def pytest_collection_modifyitems(config, items):
    paths = [config.rootpath / "tests" / name for name in RUN_FIRST]
    items.sort(key=lambda item: [not item.path.is_relative_to(path) for path in paths])


@pytest.fixture(scope="session")
def service(tmp_path_factory):
    """One `jobshop serve` for the tests that do it no harm."""
    with Serve(tmp_path_factory.mktemp("service"), "--max-body-mb", "5") as running:
        yield running


@pytest.fixture
def client(service):
    return service.client


@pytest.fixture(scope="session")
def guarded(tmp_path_factory):
    """One with API keys and callbacks."""
    keys = "mes:mes-secret, mes:next-mes-secret, erp:erp-secret"
    with Serve(tmp_path_factory.mktemp("guarded"), JOBSHOP_API_KEYS=keys, **CALLBACKS) as running:
        yield running


@pytest.fixture
def mes(guarded):
    client = Client(guarded.url, "mes-secret")
    with client.session:
        yield client


@pytest.fixture
def redis_url(tmp_path):
    """A Valkey server of the test's own."""
    with DataFolder(tmp_path / "store") as folder, Process(folder.valkey_command(), tmp_path / "store.log"):
        eventually(folder.socket.exists)
        yield f"unix://{folder.socket}"


@pytest.fixture
def store(redis_url):
    return Store(redis_url, timeout_s=10)


@pytest.fixture
def redis_server(tmp_path, program):
    """Starts the system's Redis on a port of loopback, with these lines of configuration."""
    program("redis-server")
    names = (tmp_path / f"redis-{number}" for number in itertools.count())
    with contextlib.ExitStack() as running:
        yield lambda *settings, **kind: running.enter_context(RedisServer(next(names), *settings, **kind))


@pytest.fixture(scope="session")
def program():
    """Finds a system program. Without it the test is skipped, except in CI."""

    def find(name):
        if path := shutil.which(name):
            return path
        return (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed")

    return find
