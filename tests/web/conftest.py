import http.client
import json
import subprocess
import sys
from contextlib import closing, contextmanager
from urllib.parse import urlsplit

import pytest
from browser import tab, visit

__all__ = ["tab", "visit"]


class Server:
    """A real server of the model `helical`, on a free port of loopback."""

    def __init__(self, folder, *options):
        command = [
            sys.executable,
            "-m",
            "tmpredict",
            "serve",
            "-m",
            "helical",
            "--port",
            "0",
            "-j",
            "1",
            *options,
        ]
        pipes = dict.fromkeys(("stdout", "stderr"), subprocess.PIPE)
        self.folder = folder
        self.process = subprocess.Popen(command, cwd=folder, text=True, **pipes)
        self.url = self.process.stdout.readline().split()[1]

    def connect(self):
        return http.client.HTTPConnection(urlsplit(self.url).netloc, timeout=120)

    def send(self, body=None, route="/api/predict", **headers):
        """The response, with its `content`."""
        with closing(self.connect()) as connection:
            method = "GET" if body is None else "POST"
            connection.request(method, route, body, {"Content-Type": "application/json"} | headers)
            response = connection.getresponse()
            response.content = response.read()
            return response

    def predict(self, status=200, **arguments):
        response = self.send(json.dumps(arguments))
        assert response.status == status, response.content
        return json.loads(response.content)


@contextmanager
def running(folder, *options):
    server = Server(folder, *options)
    try:
        yield server
    finally:
        server.process.terminate()
        output = server.process.communicate(timeout=60)
    assert output == ("", "")  # no log, and no traceback


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with running(tmp_path_factory.mktemp("serve"), "--allow-host", "Bench.test") as started:
        yield started


@pytest.fixture
def hasty_server(tmp_path):
    with running(tmp_path, "--time-limit", "1") as started:
        yield started
