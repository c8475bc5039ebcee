"""Installed outside the checkout, from a wheel and from a git URL."""

import json
import subprocess
import sys
import venv

import pytest

from service.version import VERSION
from tests.support.processes import Serve
from tests.support.shops import EXAMPLES, ROOT, shop

pytestmark = pytest.mark.packaging


def run(*command, cwd):
    return subprocess.run(command, cwd=cwd, stdout=subprocess.PIPE, text=True, check=True).stdout


def test_a_wheel_and_a_git_url_both_install_a_working_service(tmp_path, monkeypatch):
    # In the usual cache it would wait for the lock of whoever compiles there, and leave kernels that nobody uses again.
    monkeypatch.setenv("JOBSHOP_CACHE_DIR", str(tmp_path / "kernels"))
    run(sys.executable, "-m", "build", "--outdir", tmp_path, ROOT, cwd=tmp_path)
    (wheel,) = tmp_path.glob(f"jobshop_service-{VERSION}-*.whl")
    environment = tmp_path / "environment"
    venv.create(environment)
    jobshop, python = environment / "bin/jobshop", environment / "bin/python"
    install = [sys.executable, "-m", "pip", "--python", python, "install", "--quiet", "--no-compile"]

    def installed_files():
        (packages,) = environment.glob("lib/*/site-packages")
        paths = [path for name in ("service", "worker", "solver") for path in (packages / name).rglob("*")]
        return {path: path.read_bytes() for path in paths if path.is_file() and path.suffix != ".pyc"}

    run(*install, wheel, cwd=tmp_path)
    origin = run(python, "-c", "import solver; print(solver.__file__)", cwd=tmp_path)
    assert origin.startswith(str(environment))
    schedule = json.loads(run(jobshop, "solve", EXAMPLES / "orders.json", "--time-budget", "0.2", cwd=tmp_path))
    assert schedule["final"]
    with Serve(tmp_path / "run", program=jobshop) as service:
        assert service.client.ended(service.client.submit(shop([("A", 2)])))["makespan"] == 2
        page = [path.relative_to(ROOT / "service") for path in (ROOT / "service/page").rglob("*.*")]
        assert [path for path in ("", *page) if not service.client.get(f"/{path}").ok] == []

    # The same files work the same, which spares compiling them again. Git installs the last commit.
    from_wheel = installed_files()
    run(*install, "--force-reinstall", "--no-deps", f"git+{ROOT.as_uri()}", cwd=tmp_path)
    assert "jobshop" in run(jobshop, "--help", cwd=tmp_path)
    if not run("git", "status", "--porcelain", cwd=ROOT):
        assert installed_files() == from_wheel
