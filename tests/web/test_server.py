"""The JSON route, the guards and the limits, against a real server."""

import inspect
import json
import os
import shutil
import signal
import subprocess
from contextlib import ExitStack, closing
from pathlib import Path
from urllib.parse import urlsplit

import pytest

import tmpredict
from tmpredict.families.options import FamilyOptions
from tmpredict.io.writers import get_writer
from tmpredict.model.loading import model_path
from tmpredict.web import settings
from tmpredict.web.arguments import PredictArguments
from tmpredict.web.commands import typed_options

ROOT = Path(__file__).parents[2]
ONE_HELIX = "MKKRSDEQRKNSLLVAILGVLFAVLIAGWLLVSDNEPTGQSDEA"
BODY = json.dumps({"sequences": ONE_HELIX})
ENDLESS = {
    "sequences": [ONE_HELIX * 40] * 100,
    "decoder": "ball",
    "options": {"starts": 10_000, "radius": 50},
}


def test_the_route_has_the_arguments_of_predict():
    assert list(PredictArguments.__struct_fields__) == list(inspect.signature(tmpredict.predict).parameters)


@pytest.mark.parametrize(
    "arguments",
    [
        {"sequences": ONE_HELIX},
        {
            "sequences": [ONE_HELIX, "", ">b <i>\nMKL"],
            "constraints": "4=out@0.9",
            "max_length": 40,
            "threads": 2,
        },
        {"sequences": {"a": ONE_HELIX, "b": ONE_HELIX}, "constraints": {"b": ["C=in"]}, "types": ["TM"]},
        {"sequences": ONE_HELIX * 2, "nterm": "out", "cterm": "out", "segments": [1, 2], "signal": False},
        {"sequences": ONE_HELIX, "decoder": "k-best", "options": {"paths": 3}, "no_families": True},
        {"sequences": "1234566666666", "model": "casino-lf"},
    ],
)
def test_the_answer_is_that_of_predict(server, arguments):
    options = tmpredict.DecoderOptions(**arguments.get("options", {}))
    found = list(tmpredict.predict(**{"model": "helical"} | arguments | {"options": options}))
    lines = get_writer("jsonl", found[0].label_set).render(found).splitlines()
    assert server.predict(**arguments) == {"predictions": list(map(json.loads, lines)), "warnings": []}


def test_warnings_are_passed_on(server):
    [warning] = server.predict(sequences=ONE_HELIX, constraints={"lost": "C=in"})["warnings"]
    assert "match no record for 1 id (lost)" in warning


def test_no_string_is_taken_for_a_file(server):
    fasta, table, model = (server.folder / name for name in ("MKLV", "known", "own"))
    fasta.write_text(f">secret\n{ONE_HELIX}\n")
    table.write_text("id\tcterm\nsequence1\tin\n")
    shutil.copy(model_path("helical"), model)
    for sequences in fasta.name, [fasta.name], {"a": fasta.name}:
        assert [each["length"] for each in server.predict(sequences=sequences)["predictions"]] == [4]
    for sequences in str(fasta), [str(fasta)], {"a": str(fasta)}, "./MKLV", "missing.fasta":
        assert "reads no file" in server.predict(400, sequences=sequences)["error"]
    assert b"reads no file" in server.send(json.dumps({"sequences": str(fasta)}), "/api/view").content
    for spelling in str, os.path.basename:
        assert (
            "is not RANGE=WHERE" in server.predict(400, sequences="MK", constraints=spelling(table))["error"]
        )
        for argument in "model", "families":
            assert (
                "reads no file" in server.predict(400, sequences="MK", **{argument: spelling(model)})["error"]
            )
    assert sorted(server.folder.iterdir()) == sorted([fasta, table, model])


@pytest.mark.parametrize(
    ("body", "status", "words"),
    [
        (b"{", 400, "not valid"),
        (b'{"sequences": "\xff"}', 400, "not valid"),
        ({}, 400, "missing required field `sequences`"),
        ({"sequences": 5}, 400, "`$.sequences`"),
        ({"sequences": "MK", "ctrem": "in"}, 400, "unknown field `ctrem`"),
        ({"sequences": "MK", "cterm": "sideways"}, 400, "unknown label 'sideways'"),
        ({"sequences": "MK", "options": {"path": 3}}, 400, "Did you mean 'paths'?"),
        ({"sequences": "MK", "options": {"paths": "many"}}, 400, "paths must be a whole number"),
        ({"sequences": "P02920"}, 400, "looks like an accession"),
        ({"sequences": ["MK"] * (settings.PROTEINS + 1)}, 413, "500 proteins"),
        ({"sequences": "K" * (settings.RESIDUES + 1)}, 413, "200,000 residues"),
        ({"sequences": "MK", "constraints": ["1=in"] * (settings.CONSTRAINTS + 1)}, 413, "1,000 constraints"),
        ({"sequences": " " * settings.BODY_BYTES}, 413, "2,000,000 bytes"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refusal_says_why(server, body, status, words):
    response = server.send(body if isinstance(body, bytes) else json.dumps(body))
    assert response.status == status and words in json.loads(response.content)["error"]


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "localhost:9", "Origin": "http://localhost:9"}, 200),
        ({"Host": "[::1]:9"}, 200),
        ({"Host": "bench.TEST", "Origin": "https://bench.test"}, 200),
        ({"Host": "other.test"}, 403),
        ({"Host": "localhost.other.test"}, 403),
        ({"Host": "other.test@localhost"}, 403),
        ({"Host": "other.test", "Origin": "http://other.test"}, 403),
        ({"Origin": "http://other.test"}, 403),
        ({"Origin": "null"}, 403),
        ({"Host": "localhost:9", "Origin": "http://localhost:99"}, 403),
    ],
)
def test_host_and_origin(server, headers, status):
    for response in server.send(BODY, **headers), server.send(route="/", **headers):
        assert response.status == status
        assert response.headers["Content-Security-Policy"].startswith("default-src 'none'; ")
        assert response.headers["Cache-Control"] == "no-store"
        assert not response.headers["Access-Control-Allow-Origin"]


def test_only_json_and_only_the_routes(server):
    assert urlsplit(server.url).hostname == "127.0.0.1"
    assert server.send(BODY, **{"Content-Type": "text/plain"}).status == 415
    assert [server.send(route=route).status for route in ("/api/predict", "/serve.js")] == [405, 404]


def start_request(connection):
    """All but the last byte."""
    connection.putrequest("POST", "/api/predict")
    connection.putheader("Content-Type", "application/json")
    connection.putheader("Content-Length", len(BODY))
    connection.endheaders(BODY[:-1].encode())


def test_one_request_too_many_is_refused_and_the_others_are_answered(server):
    with ExitStack() as stack:
        waiting = [stack.enter_context(closing(server.connect())) for _ in range(settings.REQUESTS)]
        for connection in waiting:
            start_request(connection)
        assert server.send(route="/").status == 200
        refused = server.send(BODY)
        assert (refused.status, refused.headers["Retry-After"]) == (503, "1")
        for connection in waiting:
            connection.send(b"}")
        assert {connection.getresponse().read() for connection in waiting} == {server.send(BODY).content}


def workers_of(server):
    table = subprocess.check_output(["ps", "-A", "-ww", "-o", "pid=,ppid=,args="], text=True)
    rows = (line.split(None, 2) for line in table.splitlines() if "spawn_main" in line)
    return [int(pid) for pid, parent, _ in rows if int(parent) == server.process.pid]


def test_the_server_outlives_slow_work_a_slow_client_and_a_killed_worker(hasty_server):
    with closing(hasty_server.connect()) as slow:
        start_request(slow)
        assert "within the limit of 1 s" in hasty_server.predict(504, **ENDLESS)["error"]
        assert slow.getresponse().status == 408
    [worker] = workers_of(hasty_server)
    os.kill(worker, signal.SIGKILL)
    # One request may meet the dead worker, and on a busy machine the new one takes a while to start.
    assert any(hasty_server.send(BODY).status == 200 for _ in range(20))


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGHUP])
def test_a_signal_stops_the_server_and_its_worker_in_the_middle_of_a_request(hasty_server, stop):
    [worker] = workers_of(hasty_server)
    with closing(hasty_server.connect()) as connection:
        connection.request("POST", "/api/predict", json.dumps(ENDLESS), {"Content-Type": "application/json"})
        hasty_server.send(route="/")
        hasty_server.process.send_signal(stop)
        assert hasty_server.process.wait(60) == 130
    with pytest.raises(ProcessLookupError):
        os.kill(worker, 0)


def test_what_keeps_a_server_from_starting(server, call, monkeypatch):
    port = urlsplit(server.url).port
    assert f"port {port}: Address already in use" in call(f"serve -m helical --port {port}", 1).stderr
    assert "is not the name of a host" in call("serve --allow-host http://bench.test", 2).stderr
    monkeypatch.setattr("importlib.util.find_spec", lambda name: None)
    assert "pip install '.[web]'" in call("serve", 1).stderr


def test_the_commands_find_the_model_and_the_libraries_from_any_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    started = settings.Settings("own.yaml", FamilyOptions(("lab.families",), True), 1, 1, ())
    model, library = str(Path.cwd() / "own.yaml"), str(Path.cwd() / "lab.families")
    assert typed_options(started, []) == ["-m", model, "--families", library, "--no-families"]


def test_the_manual_has_every_argument_and_limit():
    manual = (ROOT / "docs" / "reference" / "serve.md").read_text()
    assert all(f"`{name}`" in manual for name in PredictArguments.__struct_fields__)
    assert all(f"{value:,} " in manual for name, value in vars(settings).items() if name.isupper())
