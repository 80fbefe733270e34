"""The entry point of a worker process: ``python -m vabench.runner.workers.child SCRATCH``."""

import faulthandler
import gc
import os
import signal
import sys

from vabench.files.modules import stubs_in
from vabench.runner.workers.streams import GREETING


def main(scratch: str) -> None:
    faulthandler.enable()
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the runner.
    # The copies are not inherited, so no plugin and no program that it starts can disturb them.
    with open(os.dup(0), "rb") as jobs, open(os.dup(1), "wb") as answers:
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        answers.write(GREETING)
        gc.disable()  # Until the imports are done.
        from vabench.runner.workers.service import serve

        with stubs_in(scratch):
            serve(jobs, answers, scratch)
    os._exit(0)  # Without waiting for a plugin's threads.


if __name__ == "__main__":
    main(sys.argv[1])
