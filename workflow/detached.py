"""The process of a detached job. Arguments: the study's folder and the descriptor of its held lock."""

import os
import sys
from contextlib import suppress
from pathlib import Path

from asperity.engine.errors import CancelledError, InputError
from asperity.workflow.jobs import Job, Status
from asperity.workflow.study import Study


def main(folder: Path, lock_descriptor: int) -> None:
    lock = os.fdopen(lock_descriptor, "ab")
    try:
        study = Study(folder)
    except InputError as error:
        Job(folder).tell(Status("failed", message=str(error)))
        return
    with suppress(InputError, CancelledError):  # The run has put either in the status file.
        study.run(lock=lock)


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]))
