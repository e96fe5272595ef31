"""Talks to a workbench as its page does."""

import json
import signal
import subprocess
import sys
from contextlib import contextmanager
from http.client import HTTPConnection
from urllib.parse import parse_qs, urlencode, urlsplit

import yaml

import scorec


class Client:
    def __init__(self, url):
        self.url, address = url, urlsplit(url)
        self.port, (self.token,) = address.port, parse_qs(address.query)["token"]
        self.texts = []  # of every answer

    def request(self, method, path, body=None, headers=()):
        connection = HTTPConnection("127.0.0.1", self.port, timeout=120)
        try:
            connection.request(method, path, None if body is None else json.dumps(body), dict(headers))
            response = connection.getresponse()
            self.texts.append(response.read().decode())
            return response.status, self.texts[-1]
        finally:
            connection.close()

    def ask(self, route, body=None, **query):
        path = f"/{self.token}/{route}?{urlencode({key: each for key, each in query.items() if each is not None})}"
        status, text = self.request("GET" if body is None else "POST", path, body)
        assert status == 200, text
        return json.loads(text)

    def state(self, name=None):
        return self.ask("state", name=name)

    def until(self, holds, name=None):
        state = self.state(name)
        for _ in range(200):
            if holds(state):
                return state
            state = self.ask("state", name=name, after=state["version"]) or state
        raise AssertionError(f"it never came to that: {state}")

    def settled(self, name=None):
        return self.until(lambda state: not state["evidence"]["pending"] and not _is_being_read(state), name)

    def try_edit(self, kind, name=None, **fields):
        state = self.until(lambda state: not _is_being_read(state), name)
        edit = {"kind": kind, **fields, **({} if name is None else {"name": name})}
        if name is not None and kind not in ("membership", "words"):
            edit["shown"] = state["candidate"]["characteristic"]
        return self.ask("edit", {"revision": state["revision"], "edit": edit}, name=name)

    def edit(self, kind, name=None, **fields):
        answer = self.try_edit(kind, name, **fields)
        assert "refused" not in answer, answer
        return answer

    def changed_lines(self):
        return [line for line in self.ask("diff")["lines"] if line[0] in "+-"]

    def save(self):
        return self.ask("save", {"revision": self.ask("diff")["revision"]})


def _is_being_read(state):
    return "still being read" in (state["candidate_error"] or "")


def labels(state):
    return [bin["label"] for bin in state["candidate"]["bins"]]


def written(folder, spec):
    path = folder / "spec.yaml"
    path.write_bytes((spec if isinstance(spec, str) else yaml.safe_dump(spec, sort_keys=False)).encode())
    return path


@contextmanager
def opened(path, data=None, **options):
    with scorec.edit(path, data, browser=False, **options) as workbench:
        yield Client(workbench.url)


@contextmanager
def running(*arguments, cwd):
    """The command itself, stopped as by Ctrl-C. What it then printed is the client's `said`."""
    command = [sys.executable, "-m", "scorec", "edit", *arguments, "--no-browser"]
    with subprocess.Popen(command, cwd=cwd, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield (client := Client(process.stdout.readline().strip()))
        finally:
            process.send_signal(signal.SIGINT)
            said = process.communicate(timeout=60)[0]
    client.said = said
    assert process.returncode == 0
