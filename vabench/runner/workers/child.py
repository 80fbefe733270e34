"""The entry point of a worker process: ``python -m vabench.runner.workers.child DESCRIPTOR``."""

import faulthandler
import os
import signal
import sys
from multiprocessing.connection import Connection


def main(descriptor: int) -> None:
    faulthandler.enable()
    faulthandler.register(signal.SIGUSR1)  # The runner asks where a case hangs before killing it.
    os.set_inheritable(descriptor, False)
    # The runner's search path was for this process, not for the programs that a plugin starts.
    os.environ["PYTHONPATH"] = os.environ.pop("VABENCH_OUTER_PYTHONPATH")
    connection = Connection(descriptor)
    # The set-up is taken before the slow imports, so that the runner can start the next worker.
    setup = connection.recv_bytes()

    from vabench.runner.workers.service import serve

    serve(connection, setup)


if __name__ == "__main__":
    main(int(sys.argv[1]))
