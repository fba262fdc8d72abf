import os
import sys

from odeaudit.shadowing import ROOT

# `python -m` searches the current folder first, where a user's checks.py would hide ours.
if os.path.realpath(sys.path[0]) == os.path.realpath(".") != str(ROOT):
    del sys.path[0]

from odeaudit.cli import main

raise SystemExit(main())
