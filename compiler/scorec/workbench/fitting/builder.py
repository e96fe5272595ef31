"""The page's Build button: `scorec build` of the saved spec, in the background."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from threading import Lock, Thread

from scorec.errors import ScorecError
from scorec.jobs.build import Build
from scorec.support.progress import Progress
from scorec.workbench.fitting.refit import error_text
from scorec.workbench.fitting.refitter import unforeseen


@dataclass(frozen=True)
class BuildRun:
    """The latest build: its `step` while it runs, and then its pack or its error."""

    text: str  # of the spec
    step: str | None = None
    fingerprint: str | None = None
    passed: bool = False
    pack: bytes | None = None
    error: str | None = None


class Builder:
    """Runs one build at a time."""

    def __init__(self, build: Callable[[Progress], Build], out: Path, on_news: Callable[[], None]) -> None:
        self.out = out
        self.run: BuildRun | None = None
        self._build, self._on_news = build, on_news
        self._starting = Lock()
        self._thread: Thread | None = None

    def start(self, text: str) -> None:
        with self._starting:
            if self.run and self.run.step:
                raise ScorecError("a build is running already")
            self._tell(BuildRun(text, "Starting"))
            self._thread = Thread(target=self._work, args=(BuildRun(text),), name="scorec build", daemon=True)
            self._thread.start()

    def finished(self) -> BuildRun | None:
        """Waits for a build that is running."""
        if self._thread:
            self._thread.join()
        return self.run

    def _work(self, run: BuildRun) -> None:
        try:
            built = self._build(lambda step, _: self._tell(replace(run, step=step)))
            self._tell(replace(run, step="Writing"))
            built.write(self.out)
            pack = (self.out / "pack.html").read_bytes()
            self._tell(replace(run, fingerprint=built.card.fingerprint, passed=built.passed, pack=pack))
        except ScorecError as error:
            self._tell(replace(run, error=error_text(error)))
        except Exception as error:
            self._tell(replace(run, error=unforeseen(error)))

    def _tell(self, run: BuildRun) -> None:
        self.run = run
        self._on_news()
