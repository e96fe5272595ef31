"""`edit`: serves the workbench on this machine."""

import os
import secrets
import socket
import webbrowser
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from threading import Thread
from typing import Self

import uvicorn

from scorec.data.read import Data
from scorec.data.tables.other import GivenTables
from scorec.errors import ScorecError
from scorec.jobs.build import build
from scorec.support.folder import as_path
from scorec.workbench.app import make_app
from scorec.workbench.editor import Editor
from scorec.workbench.fitting.builder import Builder
from scorec.workbench.fitting.draft import DataSources

_LOOPBACK = "127.0.0.1"


class Workbench:
    """A running workbench, as `edit` returns it. In a `with` block, it closes at the end.

    Attributes:
        url: The page's address, with its token.

    Example:
        >>> with scorec.edit("loans.yaml", browser=False) as workbench:
        ...     workbench.url.startswith("http://127.0.0.1:")
        True
    """

    def __init__(self, editor: Editor, builder: Builder, listener: socket.socket, resources: ExitStack) -> None:
        token, port = secrets.token_urlsafe(24), listener.getsockname()[1]
        self.url = f"http://{_LOOPBACK}:{port}/?token={token}"
        self._editor, self._builder, self._resources = editor, builder, resources
        # An access log would hold the token.
        config = uvicorn.Config(
            make_app(editor, builder, token, port), log_config=None, access_log=False, lifespan="off", ws="none"
        )
        self._server = uvicorn.Server(config)
        self._thread = Thread(target=self._server.run, args=([listener],), name="scorec workbench", daemon=True)
        self._thread.start()

    def close(self) -> Path | None:
        """Stops it, once a running build has ended.

        Returns:
            The file beside the spec to which unsaved edits were written, if there were any.

        Example:
            >>> print(scorec.edit("loans.yaml", browser=False).close())
            None
        """
        if self._server.should_exit:
            return None
        self._server.should_exit = True
        with self._resources:
            unsaved = self._editor.close()
            self._builder.finished()
            self._thread.join()
        return unsaved

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Workbench {self.url}>"


def edit(
    spec: str | os.PathLike[str],
    data: "Data | None" = None,
    *,
    join: "Data | Sequence[Data] | None" = None,
    performance: "Data | None" = None,
    out: str | os.PathLike[str] | None = None,
    port: int = 0,
    browser: bool = True,
) -> Workbench:
    """Opens the workbench on a spec, and returns at once. It runs until it is closed, or Python ends.

    Args:
        spec: The path of a YAML spec, which the page's Save button changes.
        data: In place of `data.source`: a data frame, a path, a list of paths, or a database URL.
        join: In place of the sources under `data.join`: one for each, in any form that `data` takes.
        performance: In place of `performance.source`, likewise.
        out: The folder that the Build button writes. For `loans.yaml` it is `loans-build`, beside the spec.
        port: The port to listen on; by default, any that is free.
        browser: Whether to open the page in the browser.

    Returns:
        The `Workbench`.

    Example:
        >>> workbench = scorec.edit("loans.yaml", browser=False)
        >>> unsaved = workbench.close()
    """
    path = as_path(spec, "a spec", "the workbench saves to a file")
    folder = path.with_name(f"{path.stem}-build") if out is None else as_path(out, "a folder")
    with ExitStack() as resources:
        listener = resources.enter_context(_listening(port))
        editor = Editor(
            path, DataSources(data, GivenTables.of(join, performance), resources.enter_context(ExitStack()))
        )
        builder = Builder(
            lambda progress: build(path, data, join=join, performance=performance, progress=progress),
            folder,
            editor.announce,
        )
        workbench = Workbench(editor, builder, listener, resources.pop_all())
    if browser:
        _open_page(workbench.url)
    return workbench


def _open_page(url: str) -> None:
    """In a thread, since a browser that runs in the terminal would not return."""

    def opened() -> None:
        with suppress(webbrowser.Error):
            webbrowser.open(url)

    Thread(target=opened, daemon=True).start()


def _listening(port: int) -> socket.socket:
    try:
        listener = socket.create_server((_LOOPBACK, port))
    except (OSError, OverflowError) as error:
        cause = os.strerror(error.errno) if isinstance(error, OSError) and error.errno else "there is no such port"
        raise ScorecError(f"cannot listen on port {port}: {cause}", hint="name another port, or none") from None
    # Connections inherit this. Without it, each answer waits 40 ms between its head and its body.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
