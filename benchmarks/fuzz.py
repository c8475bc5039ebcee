"""Fuzzes a parser with Atheris: `python -m benchmarks.fuzz json|text|csv|xlsx [libFuzzer flags]`.

Anything but a result or a refusal that can be sent as JSON stops the run and leaves its input in a `crash-` file.
"""

import io
import json
import random
import sys
import tempfile
import zipfile
from datetime import date
from pathlib import Path

import atheris
import msgspec

with atheris.instrument_imports(include=["solver.formats", "solver.clock", "solver.timeline", "solver.options"]):
    import solver
    from service.settings import ApiSettings
    from service.solves.submission import read_submission
    from solver.formats.document import from_document, to_document
    from solver.formats.exports.template import template_workbook
    from tests.support.factories import random_factory
    from tests.support.shops import EXAMPLES

LIMITS = ApiSettings().limits
ODD_VALUES = (
    None,
    True,
    -1,
    0,
    0.5,
    1e14,
    1e300,
    2**70,
    "",
    "x",
    "\ud800",
    "PT1H",
    "2027-03-28T02:30",
    "2999-12-31",
    [],
    {},
    [[]],
)
with zipfile.ZipFile(io.BytesIO(template_workbook(date(2027, 1, 1)))) as template:
    PARTS = {name: template.read(name) for name in template.namelist()}
SHEETS = [name for name in PARTS if "worksheets/sheet" in name]


def seeds(kind: str) -> list[bytes]:
    if kind == "json":
        shops = [random_factory(seed, 3, 2) for seed in range(30)]
        plans = [{"operations": [{"job": "J0", "operation": "0", "start": 1, "end": 2, "unit": 0}]}] * len(shops)
        return [
            json.dumps(
                {"instance": shop, "warm_start": {"schedule": plan, "freeze_until": 3}, "objective": {"late_jobs": 1}}
            ).encode()
            for shop, plan in zip(shops, plans, strict=True)
        ]
    if kind == "text":
        return [
            b"2 2\n0 1 1 2\n1 3 0 4 -1 -1\n",
            b"2 2\nTimes\n1 2\n3 4\nMachines\n1 2\n2 1\n",
            b"1 2 1.5\n1 2 1 3 2 5\n",
        ]
    if kind == "csv":
        return [
            (EXAMPLES / "open-orders.csv").read_bytes()[:600],
            b"Job;Seq;Machine;Time;Unit;Due;Release;Lag;Status;Started;After;Weight\n"
            b"A;1;M|N;1:30;h;31.01.2027;3 Jan 2027;1,5;running;1/13/27 8:00;;2\nB;1;M;1.250,5;min;46400;;2h;;;A;\n",
        ]
    return [bytes([number]) + PARTS[name] for number, name in enumerate(SHEETS)]


def as_workbook(data: bytes) -> bytes:
    """The first byte picks the sheet that the rest replaces; a mutated archive would only fail its checksum."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, part in {**PARTS, SHEETS[sum(data[:1]) % len(SHEETS)]: data[1:]}.items():
            archive.writestr(name, part)
    return content.getvalue()


def mutate_json(data: bytes, most: int, seed: int) -> bytes:
    """Mostly changes one value, since changed bytes seldom get past the syntax."""
    draw = random.Random(seed)
    try:
        part = document = json.loads(data)
        while draw.random() < 0.97:
            key = draw.choice(list(part) if isinstance(part, dict) else range(len(part)))
            if not (part[key] and isinstance(part[key], dict | list)) or draw.random() < 0.1:
                part[key] = draw.choice(ODD_VALUES)
                return json.dumps(document).encode()[:most]
            part = part[key]
    except (ValueError, TypeError, LookupError, RecursionError):
        pass
    return atheris.Mutate(data, most)


def read(data: bytes) -> None:
    try:
        submitted = read_submission(data, {}, limits=LIMITS)
        submitted.problem.quick_bound()
    except solver.InvalidInput as refusal:
        assert all(error["detail"] for error in json.loads(json.dumps(refusal.errors)))
        return
    # What was accepted must open again in the worker.
    stored = msgspec.json.encode([to_document(submitted.instance), submitted.problem.warnings, submitted.columns])
    from_document(msgspec.json.decode(stored)[0])


def main() -> None:
    kind, *flags = sys.argv[1:]
    corpus = Path(tempfile.mkdtemp(prefix="jobshop-corpus-"))
    for number, seed in enumerate(seeds(kind)):
        (corpus / str(number)).write_bytes(seed)
    arguments = [sys.argv[0], "-seed=1", "-max_total_time=300", "-timeout=20", *flags, str(corpus)]
    target = (lambda data: read(as_workbook(data))) if kind == "xlsx" else read
    atheris.Setup(arguments, target, **({"custom_mutator": mutate_json} if kind == "json" else {}))
    atheris.Fuzz()


if __name__ == "__main__":
    main()
