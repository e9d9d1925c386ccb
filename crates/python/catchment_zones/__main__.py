"""The `catchment` command."""

import contextlib
import sys

from . import _native
from ._job import Job

INTERRUPTED = 130


def main() -> None:
    try:
        with Job(progress=None) as job:
            text, complaints, status = _native.main(sys.argv, job)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    # A reader that has closed its pipe wants no more, which is no fault of the run.
    with contextlib.suppress(BrokenPipeError):
        for stream, words in ((sys.stderr, complaints), (sys.stdout, text)):
            stream.buffer.write(words.encode())
            stream.flush()
    sys.exit(status)


if __name__ == "__main__":
    main()
