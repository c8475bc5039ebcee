"""`python -m tests.promises.record` writes down what this release promises, in a folder named after its version."""

import json
import tempfile
from pathlib import Path

from service.version import VERSION
from tests.promises.instances import stored_instances
from tests.promises.interface import interface, parameter_values
from tests.promises.stored_data import saved_files, store_and_browser


def record(folder):
    assert not folder.exists(), "a release's promises are never rewritten"
    with tempfile.TemporaryDirectory() as scratch:
        files = {
            "interface.txt": "".join(f"{line}\n" for line in interface()),
            "parameters.jsonl": _lines(parameter_values().items()),
            "instances.jsonl": _lines(stored_instances()),
            **{f"saved-{name}.json": content.decode() for name, content in saved_files(Path(scratch)).items()},
        }
        store, browser = store_and_browser(Path(scratch))
    folder.mkdir()
    for name, text in {**files, "store.json": _lines([store]), "browser.json": _lines([browser])}.items():
        (folder / name).write_text(text)


def _lines(rows):
    return "".join(f"{json.dumps(row, separators=(',', ':'))}\n" for row in rows)


if __name__ == "__main__":
    record(Path(__file__).parent / VERSION)
