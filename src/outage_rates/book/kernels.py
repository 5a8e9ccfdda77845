"""The kernels of a build. Each runs one chapter after another, so they share its imports."""

import os
import signal
import subprocess
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

import papermill
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import KernelManager

from outage_rates.errors import BuildError
from outage_rates.models import toolchain

# Imports and compilers make millions of lasting objects, which the collector keeps inspecting.
COLLECT_RARELY = "import gc; gc.set_threshold(50_000); "
_CLEAR = COLLECT_RARELY + "get_ipython().reset(new_session=True)"


def environment() -> dict[str, str]:
    """That of every process of a build."""
    variables = {
        "OPENBLAS_NUM_THREADS": "1",  # Chapters run side by side, so threads would only fight.
        **os.environ,
        **toolchain.environment(),
        "PYTHONUTF8": "1",  # Some of the libraries open text without naming its encoding.
    }
    variables.pop("MPLBACKEND", None)
    return variables


class Kernels:
    """One for each thread, of this interpreter, in the copy of the book."""

    def __init__(self, copy: Path) -> None:
        self._copy, self._stopped, self._lock = copy, False, threading.Lock()
        self._managers: dict[int, Any] = {}

    def run(self, chapter: Path, parameters: dict[str, Any]) -> None:
        """Run a chapter in place, with no variable left from the one before."""
        manager = self._manager()
        client = manager.client()
        client.start_channels()
        try:
            client.wait_for_ready()
            client.execute(_CLEAR, silent=True)  # The kernel takes requests in turn.
            client.wait_for_ready()
        finally:
            client.stop_channels()
        quiet: dict[str, Any] = {"progress_bar": False, "request_save_on_cell_execute": False}
        papermill.execute_notebook(chapter, chapter, parameters, km=manager, **quiet)

    def stop(self) -> None:
        """End them at once, from any thread, and start no more."""
        with self._lock:
            self._stopped = True
            for manager in self._managers.values():
                with suppress(OSError):
                    os.kill(manager.provisioner.pid, signal.SIGTERM)

    def close(self) -> None:
        """Clear up, once no chapter is running."""
        for manager in self._managers.values():
            manager.shutdown_kernel(now=True)

    def _manager(self) -> Any:
        with self._lock:
            if self._stopped:
                raise BuildError("The build was stopped.")
            if (thread := threading.get_ident()) not in self._managers:
                ours = KernelSpecManager(kernel_dirs=[])  # A user's own python3 is passed over.
                connection = str(self._copy / f".kernel-{thread}.json")
                manager = KernelManager(kernel_spec_manager=ours, connection_file=connection)
                silent = dict.fromkeys(["stdout", "stderr"], subprocess.DEVNULL)
                manager.start_kernel(cwd=str(self._copy), env=environment(), **silent)
                self._managers[thread] = manager
            return self._managers[thread]
