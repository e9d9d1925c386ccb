"""What QGIS runs when it has started: installs the ZIP, runs the checks, and exits."""

import faulthandler
import os
import sys
import traceback
import unittest

from qgis.PyQt.QtCore import QTimer

PATIENCE_IN_SECONDS = 480


def run_checks() -> None:
    import desk
    import pyplugin_installer

    is_sound = False
    with open("checks.log", "w", encoding="utf-8", buffering=1) as log:
        try:
            sys.stdout = log
            # A dialog that nobody expects would otherwise wait for ever.
            faulthandler.dump_traceback_later(PATIENCE_IN_SECONDS, exit=True, file=log)
            desk.prepare()
            pyplugin_installer.instance().installFromZipFile(os.environ["PLUGIN_ZIP"])
            names = os.environ["CHECKS"].split()
            checks = unittest.defaultTestLoader.loadTestsFromNames(names)
            is_sound = (
                unittest.TextTestRunner(log, verbosity=2, failfast=True).run(checks).wasSuccessful()
            )
        except Exception:
            traceback.print_exc(file=log)
    # QGIS would ask whether to save the project.
    os._exit(0 if is_sound else 1)


QTimer.singleShot(0, run_checks)
