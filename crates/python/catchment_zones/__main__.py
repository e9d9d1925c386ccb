"""The `catchment` command."""

import signal
import sys

from . import _native


def main() -> None:
    # Python would only note a Ctrl-C, and act on it when the work has ended.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(_native.main(sys.argv))


if __name__ == "__main__":
    main()
