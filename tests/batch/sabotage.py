"""Break a scan at many moments and resume it: python sabotage.py kill|full|torn FOLDER

Each broken scan is a fork of this process, so the imports are paid once. Prints, as JSON, the exit
status of each and the runs that it had stored.
"""

import itertools
import json
import os
import resource
import signal
import sys
from collections import Counter
from pathlib import Path

from rational_reciprocity import load_scan
from rational_reciprocity.batch import scanning
from rational_reciprocity.batch.check.spec import check_spec
from rational_reciprocity.batch.read.entries import Entries
from rational_reciprocity.batch.store import database, resuming
from rational_reciprocity.batch.store import folder as files_of_folder
from rational_reciprocity.batch.tables import export

SPEC = {
    "generations": 60,
    "replicates": 4,
    "record": ["series"],
    "parameters": {"n_agents": 16, "mutation_rate": 0.2, "R": [3, 4, 5]},
}


def run(folder):
    scanning.run_scan(check_spec(Entries(SPEC)), folder, 1, None, progress=False, plot=False)


def kill(moment):
    """kill -9 on the first or second visit to a line that stores or exports, ever later."""
    modules = scanning, database, resuming, files_of_folder, export
    files, visits = {module.__file__ for module in modules}, Counter()

    def trace(frame, event, _):
        if frame.f_code.co_filename not in files:
            return None
        line = frame.f_code.co_filename, frame.f_lineno
        visits[line] = min(visits[line] + 1, 2)
        if visits.total() > 5 * moment:
            os.kill(os.getpid(), signal.SIGKILL)
        return trace

    sys.settrace(trace)


def full(moment):
    """Writes fail once a file has a certain size."""
    resource.setrlimit(resource.RLIMIT_FSIZE, (5_000 * moment, 5_000 * moment))


def torn(moment):
    """The process dies in the middle of a write."""
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
    full(moment)


def run_broken(sabotage, moment, folder):
    if child := os.fork():
        return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    status = 1
    try:
        sabotage(moment)
        run(folder)
        status = 0
    except OSError as error:
        status = 2 if "the disk has room" in str(error) else 1
    finally:
        os._exit(status)


def count_stored(folder):
    try:
        return len(load_scan(folder).runs)
    except ValueError as error:
        if "holds no scan" in str(error):
            return 0
        raise


if __name__ == "__main__":
    sabotage, root, log = globals()[sys.argv[1]], Path(sys.argv[2]), []
    run(root / "undisturbed")
    for moment in itertools.count():
        folder = root / str(moment)
        if not (status := run_broken(sabotage, moment, folder)):
            break
        log.append((status, count_stored(folder)))
        run(folder)
    print(json.dumps(log))
