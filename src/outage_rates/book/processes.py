"""The processes of a build, which end when it does."""

import json
import os
import subprocess
import sys
import threading
from pathlib import Path

from outage_rates.errors import BuildError
from outage_rates.models import toolchain

# Imports and compilers make millions of lasting objects, which the collector keeps inspecting.
COLLECT_RARELY = "import gc; gc.set_threshold(50_000); "
_KERNEL = COLLECT_RARELY + "from ipykernel.kernelapp import launch_new_instance as main; main()"


class Python:
    """Runs this interpreter in the copy of the book, with the build's own kernel."""

    def __init__(self, copy: Path) -> None:
        (kernel := copy / ".jupyter" / "kernels" / "python3").mkdir(parents=True)
        argv = [sys.executable, "-P", "-c", _KERNEL, "-f", "{connection_file}"]
        spec = {"argv": argv, "display_name": "Python 3", "language": "python"}
        (kernel / "kernel.json").write_text(json.dumps(spec), encoding="utf-8")
        self._copy, self._stopped, self._lock = copy, False, threading.Lock()
        self._started: list[subprocess.Popen] = []
        self._environment = {
            "OPENBLAS_NUM_THREADS": "1",  # Chapters run side by side, so threads would only fight.
            **os.environ,
            **toolchain.environment(),
            "JUPYTER_PATH": str(kernel.parents[1]),
            "PYTHONUTF8": "1",  # Some of the libraries open text without naming its encoding.
        }
        self._environment.pop("MPLBACKEND", None)

    def run(self, *arguments: str) -> subprocess.CompletedProcess:
        """Wait for one process, and give its status and its standard error."""
        with self._lock:
            if self._stopped:
                raise BuildError("The build was stopped.")
            process = subprocess.Popen(
                [sys.executable, *arguments],
                cwd=self._copy,
                env=self._environment,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                encoding="utf-8",
                errors="replace",
            )
            self._started.append(process)
        try:
            said = process.communicate()
        except BaseException:
            self.stop()
            raise
        return subprocess.CompletedProcess(process.args, process.returncode, *said)

    def stop(self) -> None:
        """End those that are running, and start no more. A kernel ends with its parent."""
        with self._lock:
            self._stopped = True
            for process in self._started:
                process.terminate()
